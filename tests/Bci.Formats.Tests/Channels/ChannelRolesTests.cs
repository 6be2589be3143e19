using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Hardware;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Channels;

public sealed class ChannelRolesTests : FileTests
{
    private const int RateHz = 250;

    [Theory]
    [InlineData("EEG.AF3", ChannelKind.Eeg), InlineData("EEG.Counter", ChannelKind.Other)]
    [InlineData("CQ_AF3", ChannelKind.Other), InlineData("MOT.Q0", ChannelKind.Other)]
    [InlineData("POW.AF3.Theta", ChannelKind.Other), InlineData("Stim Markers", ChannelKind.Trigger)]
    public void Kinds_ByName_AreFound(string name, ChannelKind kind) =>
        Assert.Equal(kind, Roles(new StatedChannel(name, "EEG")).Kinds[0]);

    [Fact]
    public void Kinds_TypeExG_IsASensorBesideEegAndEegAlone()
    {
        Assert.Equal([ChannelKind.Eeg, ChannelKind.Other], Roles(new("C3", "EEG"), new("C4", "ExG")).Kinds);
        Assert.Equal([ChannelKind.Eeg, ChannelKind.Eeg], Roles(new("C3", "EXG"), new("C4", "EXG")).Kinds);
    }

    [Theory]
    [InlineData(45), InlineData(70), InlineData(130)]
    public void Open_UnnamedLeadWithDriftAndMains_IsAHeartbeat(double beatsPerMinute)
    {
        Loaded read = Open("Ch1,Ch2,Ch3", seconds =>
        {
            double sinceBeat = (seconds % (60 / beatsPerMinute)) - 0.1;
            double complex = (800 * Bell(sinceBeat / 0.012)) + (150 * Bell((sinceBeat - 0.22) / 0.05));
            return complex + (300 * Math.Sin(seconds)) + (40 * Math.Sin(2 * Math.PI * 50 * seconds));
        });

        Assert.Equal([ChannelKind.Eeg, ChannelKind.Eeg, ChannelKind.Ecg], read.Kinds);
        Assert.Contains("a heartbeat among its EEG channels: Ch3", read.Warnings);
    }

    [SharedDataFact]
    public void IsIn_EveryChannelOfRealEeg_TakesAtMostTwoOf971ForAHeartbeat()
    {
        HashSet<string> found = [];
        IEnumerable<string> paths = Directory
            .GetFiles(TestEnvironment.Shared("data", "peterson"), "*run-1*")
            .Concat(Directory.GetFiles(TestEnvironment.Shared("data", "physionet"), "*R04.edf"));
        foreach (string path in paths)
        {
            var read = Loaded.From(path);
            int width = read.Names.Length;
            foreach (int count in (int[])[(int)(5 * read.RateHz), (int)(20 * read.RateHz)])
            {
                for (int channel = 0; channel < width; channel++)
                {
                    double[] values =
                    [
                        .. Enumerable.Range(5000, count).Select(n => (double)read.Samples[(n * width) + channel]),
                    ];
                    if (Heartbeat.IsIn(values, read.RateHz))
                    {
                        found.Add($"{Path.GetFileName(path)} {read.Names[channel]}");
                    }
                }
            }
        }

        Assert.True(found.Count <= 2, string.Join(", ", found));
    }

    [Fact]
    public void Open_ColumnOfHeldCodes_IsNoEegButAFlatOneIs()
    {
        Assert.Equal(ChannelKind.Other, Open("C3,C4,hand", seconds => (int)(seconds / 4) % 3).Kinds[2]);
        Assert.Equal(ChannelKind.Eeg, Open("C3,C4,Ch3", _ => 0).Kinds[2]);
    }

    [Theory]
    [InlineData("C3,C4", "C3 C4 Ch3", "Eeg Eeg Other")]
    [InlineData("C3,C4,count", "C3 C4 count", "Eeg Eeg Other")]
    [InlineData("AUX,C4,AUX", "AUX_1 C4 AUX_3", "Other Eeg Other")]
    public void Open_WithACap_NamesTheEegOrEveryColumn(string cap, string names, string kinds)
    {
        Loaded read = Open("Ch1,Ch2,Ch3", seconds => Math.Round(seconds * RateHz), new ReadOptions { Cap = cap });

        Assert.Equal((names, kinds), (string.Join(' ', read.Names), string.Join(' ', read.Kinds)));
    }

    [Fact]
    public void Open_WithADeviceAndAStream_UsesTheOneAndWarnsOfTheOther()
    {
        string device = Save("device.json", """{ "unit": "mV", "otherChannels": ["C4"] }""");

        Loaded read = Open("C3,C4,Cz", _ => 0.25, new ReadOptions { Device = device, Stream = "x" });

        Assert.Equal((ChannelKind.Other, 250), (read.Kinds[1], read.Channel(2)[0]));
        Assert.Contains("--stream has no effect", read.Warnings);
    }

    [Fact]
    public void Open_UnicornsUnlabelledColumns_HasEightOfEeg()
    {
        XdfFile file = new XdfFile()
            .Wide(1, "UN-2019", "Data", RateHz, "float32", 17)
            .Samples(1, (1, Ramp(17)), (null, Ramp(17)));

        Assert.Equal(8, Loaded.From(Save("a.xdf", file.ToBytes())).Kinds.Count(kind => kind == ChannelKind.Eeg));
    }

    [Theory]
    [InlineData("a.vhdr", true), InlineData("a.xdf", true), InlineData("a.edf", false), InlineData("a.csv", false)]
    public void Write_SensorInMicrovolts_KeepsItsKindOrWarns(string name, bool keeps)
    {
        var signal = new SignalInfo(RateHz, [new("C3"), new("Hand", Kind: ChannelKind.Other)]);
        var recording = new MemoryRecording("x", signal, Array.ConvertAll(Ramp(500), MathF.Sin), []);

        IReadOnlyList<string> warnings = Recordings.Write(recording, Folder.File(name));

        Assert.Equal(keeps, Loaded.From(Folder.File(name)).Kinds[1] == ChannelKind.Other);
        Assert.Equal(!keeps, warnings.Any(warning => warning.Contains("another kind: Hand", StringComparison.Ordinal)));
    }

    private static double Bell(double x) => Math.Exp(-x * x / 2);

    private static ChannelRoles Roles(params StatedChannel[] stated) =>
        new("x", stated, DeviceProfile.None, believesUnits: true);

    /// <summary>Two columns of noise, and a third from the time in seconds.</summary>
    private Loaded Open(string names, Func<double, double> third, ReadOptions? options = null)
    {
        var random = new Random(1);
        IEnumerable<double> times = Enumerable.Range(0, 25 * RateHz).Select(n => (double)n / RateHz);
        IEnumerable<string> rows = times.Select(seconds =>
            $"{seconds},{10 * random.Gaussian()},{10 * random.Gaussian()},{third(seconds)}"
        );
        return Loaded.From(Save("a.csv", $"time,{names}\n{string.Join('\n', rows)}\n"), options);
    }
}
