using Bci.Core;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Gdf;

public sealed class GdfReaderTests : FileTests
{
    [Theory]
    [InlineData(1.25), InlineData(1.99), InlineData(2.11), InlineData(2.51)]
    public void Open_EachVersion_GivesRateValuesAndEvents(double version)
    {
        var read = Loaded.From(
            Save(
                "a.gdf",
                GdfFile.Build(version, 100, (n, c) => (short)(c == 0 ? n : -n), (11, 768), (11, 1023), (51, 769))
            )
        );

        Assert.Equal((250, "10 768, 10 1023, 50 769", 7), (read.RateHz, read.Events, read.Markers[2].DurationSamples));
        Assert.Equal([ChannelKind.Eeg, ChannelKind.Eog], read.Kinds);
        Assert.Equal(Ramp(100).Select(n => -500 * n), read.Channel(1));
    }

    [Fact]
    public void Read_BreakBetweenRuns_IsNaNAndAGapButOneClippedChannelIsNot()
    {
        static short Digital(int n, int c) => n is >= 40 and < 60 || (n == 5 && c == 0) ? short.MinValue : (short)1;
        var read = Loaded.From(Save("a.gdf", GdfFile.Build(1.99, 100, Digital, (1, 32766), (41, 32766))));

        Assert.Equal(Enumerable.Range(80, 40), Enumerable.Range(0, 200).Where(i => float.IsNaN(read.Samples[i])));
        Assert.Equal("0 32766, 40 Gap, 40 32766", read.Events);
    }

    [Theory]
    [
        InlineData(5, 100, "10 769", "event table is cut short"),
        InlineData(31, 95, "", "events, which GDF keeps at the end of the file, are lost")
    ]
    public void Open_FileIsCut_KeepsWhatIsWholeAndWarns(int bytesCut, int samples, string events, string warning)
    {
        var read = Loaded.From(Save("a.gdf", GdfFile.Build(2.11, 100, (n, _) => (short)n, (11, 769))[..^bytesCut]));

        Assert.Equal((samples, events), (read.Count, read.Events));
        Assert.Contains(warning, read.Warnings);
    }
}
