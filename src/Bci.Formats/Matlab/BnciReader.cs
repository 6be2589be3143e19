using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Matlab;

/// <summary>Reads the layout of the BNCI Horizon 2020 data sets. Runs are joined, with a gap between them.</summary>
/// <remarks>
/// The variable data holds a structure for each run: X [sample, channel] in µV, the rate fs, the trials' first samples
/// trial, their class numbers y, and the names classes. The imagery sets state neither their channels nor when the cue
/// comes, so those are known by the shape of the file.
/// </remarks>
internal static class BnciReader
{
    private static readonly KnownSet[] KnownSets =
    [
        new(
            "001-2014",
            250,
            CueSeconds: 2,
            "Fz FC3 FC1 FCz FC2 FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CP1 CPz CP2 CP4 P1 Pz P2 POz EOG1 EOG2 EOG3"
        ),
        new("002-2014", 512, CueSeconds: 3, string.Join(' ', Enumerable.Range(1, 15).Select(number => $"Ch{number}"))),
        new("004-2014", 250, CueSeconds: 3, "C3 Cz C4 EOG1 EOG2 EOG3"),
        new("001-2015", 512, CueSeconds: 0, "FC3 FCz FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CPz CP4"),
        new(
            "004-2015",
            256,
            CueSeconds: 3,
            "AFz F7 F3 Fz F4 F8 FC3 FCz FC4 T3 C3 Cz C4 T4 CP3 CPz CP4 P7 P5 P3 P1 Pz P2 P4 P6 P8 PO3 PO4 O1 O2"
        ),
    ];

    public static bool Recognises(Dictionary<string, MatArray> variables) =>
        Runs(variables).FirstOrDefault() is { } run && Array.TrueForAll(["X", "trial", "y", "fs"], run.ContainsKey);

    public static RawRecording Read(Dictionary<string, MatArray> variables, ReadContext context)
    {
        Dictionary<string, MatArray>[] runs = [.. Runs(variables).Take(Limits.Streams)];
        double rateHz = context.RequireRate(runs[0]["fs"].Number() ?? 0);
        int count = context.RequireChannelCount(runs[0]["X"].Dimensions.ElementAtOrDefault(1));
        string[] names = runs[0].GetValueOrDefault("channels")?.Labels() ?? [];
        KnownSet? known =
            names.Length > 0 ? null : Array.Find(KnownSets, set => set.RateHz == rateHz && set.Names.Length == count);
        double cueSeconds = context.Options.CueSeconds ?? known?.CueSeconds ?? 0;
        context.Warn(
            (known is null ? "Each" : $"By its shape this is BNCI {known.Name}, whose channels are assumed. Each")
                + $" cue is put {cueSeconds} s after its trial's start; --cue-at changes that."
        );

        var source = new JoinedSource();
        foreach (Dictionary<string, MatArray> run in runs)
        {
            MatArray? signal = run.GetValueOrDefault("X");
            bool fits = signal is { IsNumeric: true, Dimensions: [> 0, var width] } && width == count;
            if (!fits || run.GetValueOrDefault("fs")?.Number() != rateHz)
            {
                throw context.Refuse(
                    "its runs differ in their channels or their rate, or one is empty. Save each in a file of its own."
                );
            }

            context.AddMarker(source.SampleCount, Marker.GapLabel);
            AddCues(run, source.SampleCount + (cueSeconds * rateHz), context);
            MatrixSource samples = signal!.AsColumns(count);
            source.Add(samples.SampleCount, () => samples);
        }

        names = known?.Names ?? names;
        RawChannel[] channels =
        [
            .. Enumerable
                .Range(0, count)
                .Select(c => new RawChannel(names.ElementAtOrDefault(c) ?? "", ChannelInfo.Microvolts)),
        ];
        return new RawRecording("BNCI", rateHz, channels, source) { Used = FormatOptions.CueSeconds };
    }

    private static IEnumerable<Dictionary<string, MatArray>> Runs(Dictionary<string, MatArray> variables)
    {
        MatArray[] holders = variables.GetValueOrDefault("data") is { } data
            ? [data, .. data.Cells().Take(Limits.Streams)]
            : [];
        return holders.SelectMany(holder => holder.Structures());
    }

    /// <param name="offset">In samples, from a trial's start within its run to its cue in the whole.</param>
    private static void AddCues(Dictionary<string, MatArray> run, double offset, ReadContext context)
    {
        double[] starts = run.GetValueOrDefault("trial")?.Numbers() ?? [];
        double[] classes = run.GetValueOrDefault("y")?.Numbers() ?? [];
        if (starts.Length != classes.Length)
        {
            throw context.Refuse(
                $"a run has {starts.Length} trials, but {classes.Length} classes, so it holds no cued imagery. "
                    + "Give --variables data.X and --events to read it as a plain signal."
            );
        }

        string[] names = run.GetValueOrDefault("classes")?.Labels() ?? [];
        foreach ((double start, double number) in starts.Zip(classes))
        {
            bool isNamed = double.IsInteger(number) && number >= 1 && number <= names.Length;
            context.AddMarker(
                Numbers.Round(offset + start - 1),
                isNamed ? names[(int)number - 1] : Numbers.Format(number)
            );
        }
    }

    /// <param name="CueSeconds">From a trial's stated start to its cue.</param>
    private sealed record KnownSet(string Name, double RateHz, double CueSeconds, string Channels)
    {
        public string[] Names { get; } = Channels.Split(' ');
    }
}
