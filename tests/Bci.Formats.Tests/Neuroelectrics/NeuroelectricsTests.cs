using Bci.Core;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Neuroelectrics;

public sealed class NeuroelectricsTests : FileTests
{
    [Theory]
    [InlineData("", 2), InlineData("1\t2\t9800\t", 5)]
    public void Open_EasyWithItsInfo_HasMicrovoltsNamesAndMarkers(string motion, int channels)
    {
        Save(
            "a.info",
            "EEG sampling rate: 500 Samples/second\r\nEEG units: nV\r\n\tChannel 1: C3\r\n\tChannel 2: C4\r\n"
        );
        IEnumerable<string> rows = Enumerable
            .Range(0, 30)
            .Select(n => $"{1500 * (n % 4)}\t-250\t{motion}{(n == 7 ? 2 : 0)}\t{1700000000000 + (2 * n)}\n");

        var read = Loaded.From(Save("a.easy", string.Concat(rows)));

        Assert.Equal((500, channels, "7 2"), (read.RateHz, read.Names.Length, read.Events));
        Assert.Equal(
            [new ChannelInfo("C3"), new ChannelInfo("C4")],
            read.Signal.Channels.Where(channel => channel.Kind == ChannelKind.Eeg)
        );
        AssertClose([0, 1.5f, 3], read.Channel(0)[..3], 1e-6);
    }

    // MNE reads the same from these files.
    [Theory]
    [InlineData(false), InlineData(true)]
    public void Open_Nedf_SkipsMotionAndStimulation(bool stimulates)
    {
        var read = Loaded.From(Save("a.nedf", NedfFile.Build(23, stimulates)));

        Assert.Equal((500, 23, "7 300"), (read.RateHz, read.Count, read.Events));
        AssertClose([1049.042f, -1.049f], read.Samples[^2..], 1e-3);
    }
}
