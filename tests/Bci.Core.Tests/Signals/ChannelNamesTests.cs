using Bci.Core.Signals;

namespace Bci.Core.Tests.Signals;

public class ChannelNamesTests
{
    [Fact]
    public void Locate_OtherOrderCaseDotsAndPrefixes_FindsTheSameSites() =>
        Assert.Equal(
            [2, 1, 0, 3],
            ChannelNames.Locate(
                ["C3", "Cz", "C4", "T7"],
                SignalInfo.Eeg(250, "EEG c4-Ref", "CZ..", "EEG:C3", "T3"),
                "It"
            )
        );

    [Fact]
    public void Locate_BipolarOrMissingChannel_NamesWhatIsLackingAndWhatIsThere()
    {
        var error = Assert.Throws<BadInputException>(() =>
            ChannelNames.Locate(["C3", "C4"], SignalInfo.Eeg(250, "C3-Cz", "C4"), "Stream 'Amp'")
        );
        Assert.StartsWith("Stream 'Amp' lacks the channel C3. It has C3-Cz, C4.", error.Message);
    }

    [Fact]
    public void Locate_TwoSpellingsOfOneSite_DoesNotGuess() =>
        Assert.Contains(
            "2 channels that could be 'C3'",
            Assert
                .Throws<BadInputException>(() => ChannelNames.Locate(["C3"], SignalInfo.Eeg(250, "c3", "C3."), "It"))
                .Message
        );

    [Theory]
    [
        InlineData("Stimulus/S  1", "s1", true),
        InlineData("S  1", "Stimulus/S  1", true),
        InlineData("Stimulus/S 11", "S1", false),
        InlineData("Response/S  1", "Stimulus/S  1", false)
    ]
    [InlineData("1.000000000000000", "1", true), InlineData("1.5", "1", false), InlineData("a\u00A0b", "A B", true)]
    public void Matches_OtherSpellings_AreOneCue(string marker, string cue, bool expected) =>
        Assert.Equal(expected, CueLabels.Matches(marker, cue));
}
