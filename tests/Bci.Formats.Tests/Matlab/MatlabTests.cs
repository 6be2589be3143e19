using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Matlab;

public sealed class MatlabTests : FileTests
{
    [Theory]
    [InlineData("trials.mat", "C4"), InlineData("h5.mat", "Ch3")]
    public void Open_TrialsInEitherOrder_AreJoinedWithTheirClasses(string name, string lastChannel)
    {
        Loaded read = Open(name, new ReadOptions { Variables = "x,y", CueSeconds = 0.05 });

        AssertClose(Fixture.Channel(2), read.Channel(2), 1e-6);
        Assert.Equal((100, lastChannel), (read.RateHz, read.Names[^1]));
        Assert.Equal("5 1, 30 Gap, 35 2, 60 Gap, 65 1, 90 Gap, 95 2", read.Events);
    }

    [Fact]
    public void Open_TrialsWhoseVariablesAreClear_NeedNoOption() =>
        Assert.StartsWith("0 1, 30 Gap, 30 2", Open("trials.mat").Events);

    [Fact]
    public void Open_TrialsWithoutClasses_NeedTheirAxes()
    {
        var options = new ReadOptions { Variables = "x" };

        Assert.Contains("--axes", Refusal(Fixture.PathOf("trials.mat"), options));
        Assert.Contains("does not fit", Refusal(Fixture.PathOf("trials.mat"), options with { Axes = "time,channel" }));
        AssertClose(
            Fixture.Channel(1),
            Open("trials.mat", options with { Axes = "trials,channels,time" }).Channel(1),
            1e-6
        );
    }

    [Fact]
    public void Open_ContinuousSignalInAStructure_ListsTheVariablesAndIsReadWhenTold()
    {
        Loaded read = Open("signal.mat", new ReadOptions { Variables = "s.eeg,s.cues", SampleRateHz = 64 });

        Assert.Contains("s.eeg (120×3), s.cues (1×120), other (2×2)", Refusal(Fixture.PathOf("signal.mat")));
        AssertClose(Fixture.Channel(1), read.Channel(1), 1e-6);
        Assert.Equal((64, "90 7"), (read.RateHz, read.Events));
    }

    [Fact]
    public void Open_BnciRuns_AreJoinedAndNamedByTheirShape()
    {
        Loaded read = Open("bnci.mat", new ReadOptions { CueSeconds = 0.02 });

        AssertClose([.. Fixture.Channel(1), .. Fixture.Channel(1)], read.Channel(1), 1e-6);
        Assert.Equal(["C3", "Cz", "C4", "EOG1", "EOG2", "EOG3"], read.Names);
        Assert.Equal("120 Gap, 135 right hand, 175 left hand", read.Events);
        Assert.Contains("put 3 s after", Open("bnci.mat").Warnings);
    }

    [Fact]
    public void Open_EeglabSetOfVersion73_ReadsLikeAnOlderOne()
    {
        Loaded read = Open("h5.set");

        AssertClose(Fixture.Channel(2), read.Channel(2), 1e-6);
        Assert.Equal(("EEGLAB", 100, "C4", "10 left, 60 770"), (read.Format, read.RateHz, read.Names[2], read.Events));
    }

    private static Loaded Open(string name, ReadOptions? options = null) =>
        Loaded.From(Fixture.PathOf(name), options, 37);
}
