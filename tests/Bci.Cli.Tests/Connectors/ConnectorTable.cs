using System.Globalization;
using Bci.Formats.Channels;

namespace Bci.Cli.Tests.Connectors;

/// <summary>The connectors whose streams are known from their source code or their makers' documents.</summary>
internal static class ConnectorTable
{
    private const string Microvolts = "microvolts";
    private const string Cap = "C3,C4,Cz,FC3,FC4,CP3,CP4,Pz";
    private const double UnixSeconds = 1.7e9;

    private static readonly string[] Sites = Cap.Split(',');
    private static readonly string[] Unlabelled = [.. Enumerable.Repeat("", Sites.Length)];

    public static Dictionary<string, Connector> All { get; } =
        new()
        {
            ["BrainAmp"] = new(
                "BrainAmpSeries",
                "BrainAmpSeries_SR-500",
                500,
                50,
                [.. Eeg(Sites), Sensor("Hand", "ExG", Microvolts), Changes("triggerStream", "AUX")]
            )
            {
                SideStreams = [new("BrainAmpSeries-Markers", "BrainAmpSeries_markers", PortText)],
            },
            ["BrainAmp 1.16, raw"] = new(
                "BrainAmpSeries-Dev_1",
                "BrainAmpSeries_1",
                500,
                50,
                Eeg(Sites, perMicrovolt: 10, gain: 0.1)
            )
            {
                Format = Connector.Int16,
                SideStreams = [new("BrainAmpSeries-Dev_1-Markers", "BrainAmpSeries_markers", PortText)],
            },
            ["actiCHamp"] = new(
                "actiCHamp-1801",
                "1801",
                500,
                10,
                [
                    .. Eeg(Sites),
                    Sensor("AUX_1", "AUX", Microvolts),
                    Changes("Markers", "Markers"),
                    Counter("SampleCounter"),
                ]
            )
            {
                StampOffsetSeconds = -0.02,
                SideStreams = [new("actiCHampMarkers-1801", "1801", PortText)],
            },
            ["LiveAmp"] = new(
                "LiveAmpSN-0542",
                "LiveAmpSN-0542",
                500,
                10,
                [.. Eeg(Sites), Sensor("ACC_X", "ACC", "milliGs"), Counter("SampleCounter")]
            )
            {
                SideStreams =
                [
                    new("LiveAmpSN-0542-DeviceTrigger", "LiveAmpSN-0542_DeviceTrigger", _ => null),
                    new("LiveAmpSN-0542-STETriggerIn", "LiveAmpSN-0542_STETriggerIn", PortText),
                    new("LiveAmpSN-0542-STESync", "LiveAmpSN-0542_STESync", at => at.Sample % 500 == 0 ? "1" : null),
                ],
            },
            ["RDA connector"] = new(
                "BrainVision RDA",
                "RDA 127.0.0.1:51244",
                500,
                10,
                [.. Eeg(Sites), Sensor("EMG", "EEG", Microvolts), Fixed("MkIdx", "Marker", -1)]
            )
            {
                SideStreams =
                [
                    new("BrainVision RDA Markers", "RDA 127.0.0.1:51244 Marker", at => Numbered(CueText(at), at)),
                ],
            },
            ["OpenBCI GUI"] = new("obci_eeg1", "openbcigui", 250, 10, Eeg(Unlabelled, "", "", offset: -30_000))
            {
                Stalls = true,
                Cap = Cap,
                SideStreams =
                [
                    new("obci_eeg2", "openbcigui")
                    {
                        Type = "EEG",
                        ChannelCount = 125,
                        Value = _ => 1,
                    },
                    new("obci_eeg3", "openbcigui") { Type = "EEG", Value = at => at.PortChanged ? at.Port : 0 },
                ],
            },
            ["Unicorn"] = Unicorn(Fixed("", "", 66.7), Counter("")),
            ["Unicorn, counter first"] = Unicorn(Counter(""), Fixed("", "", 66.7)),
            ["Unicorn, split"] = new("UN-2019_EEG", "UN-2019", 250, 1, Eeg(Unlabelled, "", ""))
            {
                Cap = Cap,
                SideStreams = [new("UN-2019_CNT", "UN-2019") { Type = "CNT", Value = at => at.Sample }, Stimuli()],
            },
            ["g.NEEDaccess"] = new(
                "NB-2017.01.02",
                "NB-2017.01.02",
                250,
                8,
                [
                    .. Eeg(Sites, unit: "uV"),
                    Sensor("ACC X", "", "g"),
                    Counter("Counter"),
                    Fixed("Link Quality", "", 100),
                    Fixed("Battery Level", "", 80),
                    Level("Digital IOs", "DigitalIOs"),
                    Fixed("Validation Indicator", "", 1),
                ]
            ),
            ["g.USBamp"] = new("g.USBamp", "gUSBamp_1", 256, 8, Eeg(Sites))
            {
                SideStreams = [new("g.USBamp-Markers", "gUSBamp_1_markers", PortText)],
            },
            ["eego"] = new("eegoSports 0123", "eegoSports_0123", 500, 8, Eeg(Series("Ch", 0), perMicrovolt: 1e-6))
            {
                Cap = Cap,
                SideStreams =
                [
                    new("eegoSports-0123_markersMarkers", "eegoSports_0123_markers", at => OncePerChunk(at, 8)),
                ],
            },
            ["eego, fork"] = new(
                "eegoSports 0123",
                "eegoSports_0123",
                500,
                8,
                [.. Eeg(Sites, unit: "uV"), Sensor("BIP1", "AUX", "uV"), Level("TRIGGER", "Markers")]
            )
            {
                Format = Connector.Double64,
            },
            ["BioSemi"] = BioSemi(2048),
            ["BioSemi, resampled"] = BioSemi(512) with { Warning = "false codes" },
            ["EmotivPRO"] = new(
                "EmotivDataStream-EEG",
                "emotiv",
                128,
                4,
                [
                    new(new("Timestamp", "EEG", "seconds"), at => UnixSeconds + at.Seconds),
                    new(new("Counter", "EEG"), at => at.Sample % 128),
                    Fixed("Interpolate", "EEG", 0),
                    .. Eeg(Sites, offset: 4200),
                    Fixed("HardwareMarker", "EEG", 0),
                    Level("Markers", "EEG"),
                ]
            )
            {
                Format = Connector.Double64,
                SideStreams =
                [
                    new("EmotivDataStream-Motion", "emotiv")
                    {
                        Type = "Motion",
                        ChannelCount = 12,
                        Value = _ => 1,
                    },
                ],
            },
            ["muse-lsl"] = new(
                "Muse",
                "Muse00:55",
                256,
                12,
                [.. Eeg(["TP9", "TP10", "AF7", "AF8"]), Sensor("Right AUX", "EEG", Microvolts)]
            )
            {
                ClockOffsetSeconds = UnixSeconds,
                Warning = "Unix time",
                SideStreams =
                [
                    new("Muse", "Muse00:55")
                    {
                        Type = "PPG",
                        ChannelCount = 3,
                        Value = _ => 1,
                    },
                    Stimuli(),
                ],
            },
            ["CGX"] = new(
                "Cognionics",
                "Cognionics_C4",
                500,
                10,
                [.. Eeg(Sites), Sensor("ACC9", "EEG", ""), Counter("Packet Counter"), Level("TRIGGER", "EEG")]
            ),
            ["DSI"] = new(
                "WS-default",
                "ws-4711",
                300,
                1,
                [.. Eeg(Sites), Sensor("X1", "EEG", Microvolts), Level("TRG", "EEG")]
            ),
        };

    private static Connector Unicorn(Column fifteenth, Column sixteenth)
    {
        Column[] motion = [.. Enumerable.Repeat(Sensor("", "", ""), 6)];
        return new(
            "UN-2019",
            "UN-2019",
            250,
            1,
            [.. Eeg(Unlabelled, "", ""), .. motion, fifteenth, sixteenth, Fixed("", "", 1)]
        )
        {
            Type = "Data",
            Cap = Cap,
            SideStreams = [Stimuli()],
        };
    }

    private static Connector BioSemi(double rateHz)
    {
        // The device's own bits are above the code, and the highest makes the word negative.
        var status = new Column(new("Trig1", "Trigger", Microvolts), at => -0x700000 + at.Port);
        return new(
            "BioSemi",
            "lab-pc",
            rateHz,
            (int)(0.013 * rateHz),
            [status, .. Eeg(Series("A", 1), offset: 9000), Sensor("EX1", "EXG", Microvolts)]
        )
        {
            Cap = Cap,
        };
    }

    private static string[] Series(string prefix, int first) =>
        [.. Enumerable.Range(first, Sites.Length).Select(n => $"{prefix}{n}")];

    private static Column[] Eeg(
        string[] labels,
        string type = "EEG",
        string unit = Microvolts,
        double perMicrovolt = 1,
        double gain = 1,
        double offset = 0
    )
    {
        return [.. labels.Select(ToColumn)];

        Column ToColumn(string label, int channel) =>
            new(new StatedChannel(label, type, unit, gain), at => perMicrovolt * (at.Eeg[channel] + offset))
            {
                IsEeg = true,
            };
    }

    // It looks like EEG, so only what is stated can tell it apart.
    private static Column Sensor(string label, string type, string unit) =>
        new(new(label, type, unit), at => at.Eeg[^1] - at.Eeg[^2]);

    private static Column Counter(string label) => new(new(label), at => at.Sample);

    private static Column Fixed(string label, string type, double value) => new(new(label, type), _ => value);

    private static Column Level(string label, string type) => new(new(label, type), at => at.Port);

    private static Column Changes(string label, string type) =>
        new(new(label, type), at => at.PortChanged ? at.Port : -1);

    private static SideStream Stimuli() => new("Stimuli", "stimuli", CueText);

    private static string? PortText(Moment at) =>
        at.PortChanged ? at.Port.ToString(CultureInfo.InvariantCulture) : null;

    private static string? CueText(Moment at) => at.Port == 0 ? null : PortText(at);

    private static string? Numbered(string? cue, Moment at) => cue is null ? null : $"mk{at.Sample}={cue}";

    private static string? OncePerChunk(Moment at, int chunkSamples) =>
        PortText(at with { PortChanged = at.PortChanged || (at.Port != 0 && at.Sample % chunkSamples == 0) });
}
