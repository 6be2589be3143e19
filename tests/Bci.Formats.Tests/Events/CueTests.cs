using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Events;

/// <summary>Which values of a marker stream, a trigger channel or a column are events.</summary>
public sealed class CueTests : FileTests
{
    [Theory]
    [InlineData("BrainAmpSeries-Markers", "100 1, 300 2")]
    [InlineData("LiveAmpSN-054211-0207-STETriggerIn", "100 1, 300 2")]
    [InlineData("LiveAmpSN-054211-0207-STESync", "")]
    [InlineData("PsychoPy", "100 1, 105 1, 110 0, 300 2")]
    public void Open_MarkerStream_DropsOnlyAConnectorsReleasesRepeatsAndSyncPulses(string name, string events)
    {
        XdfFile file = Signal()
            .Stream(2, name, "Markers", 0, "string")
            .Samples(2, (1, "1"), (1.05, "1"), (1.1, "0"), (3, "2"));

        Assert.Equal(events, Open(file).Events);
    }

    [Theory]
    [InlineData("MarkerTime", "MarkerValue", "CurrentTime"), InlineData]
    public void Open_MarkersWithClockColumns_GiveOneEventEach(params string[] labels)
    {
        double[] sample = [1.7e9, 2, 3.001];
        XdfFile file = Signal().Wide(2, "Cues", "Markers", 0, "double64", 3, labels).Samples(2, (3, sample));

        Assert.Equal("300 2", Open(file).Events);
    }

    [Fact]
    public void Open_OpenBcisThreeStreamsOfTypeEeg_TakesTheSignalAndTheMarkers()
    {
        XdfFile file = new XdfFile()
            .Wide(1, "obci_eeg1", "EEG", 100, "float32", 4)
            .Wide(2, "obci_eeg2", "EEG", 100, "float32", 125)
            .Wide(3, "obci_eeg3", "EEG", 100, "float32", 1);
        for (int n = 0; n < 50; n++)
        {
            double stamp = n / 100.0;
            file.Samples(1, (stamp, Ramp(4))).Samples(2, (stamp, Ramp(125))).Samples(3, (stamp, n == 20 ? 2f : 0f));
        }

        Loaded read = Open(file);

        Assert.Equal((4, "20 2"), (read.Names.Length, read.Events));
    }

    [Fact]
    public void Open_AStreamOfOneSampleBesideTheRealOne_ReadsTheRealOne()
    {
        XdfFile file = new XdfFile().Stream(7, "Amp", "EEG", 100, "float32").Ramp(7, 1, _ => 0);

        Assert.Equal(500, Open(file.Stream(1, "Amp", "EEG", 100, "float32").Ramp(1, 500, n => n / 100.0)).Count);
    }

    [Theory]
    [InlineData("time,C3,Trigger", ",", ",2"), InlineData("time,C3,target", ",0", ",2")]
    [InlineData("timestamps,TP9,AF7", ",1", ",1,2")]
    public void Open_SparseOrUnnamedColumnOfCodes_GivesItsEvents(string header, string usual, string cued)
    {
        IEnumerable<string> rows = Enumerable
            .Range(0, 600)
            .Select(n => $"{n / 256.0},{n % 9}{(n is 300 or 400 ? cued : usual)}");

        Assert.Equal("300 2, 400 2", Loaded.From(Save("a.csv", $"{header}\n{string.Join('\n', rows)}\n")).Events);
    }

    [Theory]
    [InlineData("0 0 4 4 4 0 0 0 0", false), InlineData("0 1 2 5 3 4 4 1 0", true)]
    public void Open_TriggerChannel_WarnsOnlyIfItRings(string codes, bool warns)
    {
        IEnumerable<string> rows = codes.Split(' ').Select((code, n) => $"{n / 250.0},{7 * n % 5},{code}");

        var read = Loaded.From(Save("a.csv", $"time,C3,Trig1\n{string.Join('\n', rows)}\n"));

        Assert.Equal(warns, read.Warnings.Contains("codes may be false", StringComparison.Ordinal));
    }

    [Fact]
    public void Open_EventsWhoseSamplesGroupThousands_ReadsThemOrNamesTheAmbiguity()
    {
        string path = Save("a.xdf", Signal().ToBytes());
        ReadOptions With(string sample) => new() { EventsPath = Save("e.csv", $"sample,label\n\"{sample}\",left\n") };

        Assert.Equal("1500 left", Loaded.From(path, With("1,500")).Events);
        Assert.Equal("1500 left", Loaded.From(path, With("1.500")).Events);
        Assert.Contains("may be 250 or 250000", Refusal(path, With("250.000")));
    }

    private static XdfFile Signal() =>
        new XdfFile().Stream(1, "Amp", "EEG", 100, "float32").Ramp(1, 2000, n => n / 100.0);

    private Loaded Open(XdfFile file) => Loaded.From(Save("a.xdf", file.ToBytes()));
}
