using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats.Text;
using Bci.Sessions.Protocols;

namespace Bci.Sessions.Baseline;

/// <summary>What a rest baseline says of a person's rhythms.</summary>
/// <param name="Alpha">With the eyes closed; null if none stands out.</param>
/// <param name="Reactivity">The share of the eyes-closed power in the band that opening the eyes removes.</param>
/// <param name="Channels">Those of the alpha rhythm.</param>
/// <param name="Motor">The peak with the eyes open at C3 and at C4, as far as the cap has them.</param>
internal sealed record OwnRhythm(
    RhythmPeak? Alpha,
    double Reactivity,
    string[] Channels,
    (string Channel, RhythmPeak? Peak)[] Motor,
    double OpenSeconds,
    double ClosedSeconds
)
{
    private const double LeastSeconds = 15;
    private const double LeastRateHz = 64;
    private const double UsualHz = 10;
    private const double HalfBandHz = 2;
    private const int BlockSamples = 1024;

    private static readonly string[] MotorSites = ["C3", "C4"];

    // Alpha is strongest at the back of the head. A cap without such sites gives what it has.
    private static readonly string[][] AlphaSites =
    [
        ["O1", "OZ", "O2", "PO3", "POZ", "PO4", "PO7", "PO8"],
        ["P3", "PZ", "P4"],
    ];

    /// <summary>The middle of the band in which reactivity is measured.</summary>
    public double BandCentreHz => Alpha?.Hz ?? UsualHz;

    /// <exception cref="BadInputException">The recording has too little of either condition.</exception>
    public static OwnRhythm Of(
        IRecording recording,
        string openLabel = BaselineSettings.EyesOpenLabel,
        string closedLabel = BaselineSettings.EyesClosedLabel
    )
    {
        SignalInfo signal = recording.Signal;
        int[] back = AlphaChannels(signal);
        int[] channels = [.. back.Union(At(MotorSites, signal))];
        if (signal.SampleRateHz < LeastRateHz || back.Length == 0)
        {
            throw new BadInputException($"'{recording.Name}' has no EEG at {LeastRateHz} Hz or more. Give another.");
        }

        RestBlocks open = Blocks(recording, openLabel, channels.Length);
        RestBlocks closed = Blocks(recording, closedLabel, channels.Length);
        Read(recording, channels, [open, closed]);

        var welch = new RestSpectrum(signal.SampleRateHz);
        List<(int Index, double[] Open, double[] Closed)> spectra = [];
        foreach ((int c, int index) in channels.Index())
        {
            if (welch.Of(open.StretchesOf(c)) is { } whenOpen && welch.Of(closed.StretchesOf(c)) is { } whenClosed)
            {
                spectra.Add((index, whenOpen, whenClosed));
            }
        }

        var posterior = spectra.FindAll(channel => back.Contains(channel.Index));
        if (posterior.Count == 0)
        {
            throw new BadInputException($"In '{recording.Name}', the baseline's channels are flat. Record it again.");
        }

        double[] meanOpen = RestSpectrum.Mean(posterior.ConvertAll(channel => channel.Open));
        double[] meanClosed = RestSpectrum.Mean(posterior.ConvertAll(channel => channel.Closed));
        RhythmPeak? alpha = RhythmPeak.Find(meanClosed);
        double centreHz = alpha?.Hz ?? UsualHz;
        int[] motor = At(MotorSites, signal);
        string NameOf(int index) => signal.Channels[index].Name.TrimEnd('.');
        return new OwnRhythm(
            alpha,
            1 - (PowerAround(centreHz, meanOpen) / PowerAround(centreHz, meanClosed)),
            [.. posterior.Select(channel => NameOf(channel.Index))],
            [
                .. spectra
                    .Where(channel => motor.Contains(channel.Index))
                    .Select(channel => (NameOf(channel.Index), RhythmPeak.Find(channel.Open))),
            ],
            open.Seconds,
            closed.Seconds
        );
    }

    public JsonObject ToJson()
    {
        JsonObject motor = [];
        foreach ((string channel, RhythmPeak? peak) in Motor)
        {
            motor[channel] = peak?.Hz;
        }

        return new JsonObject
        {
            ["alphaPeakHz"] = Alpha?.Hz,
            ["alphaHeightDb"] = Alpha?.HeightDb,
            ["reactivity"] = Reactivity,
            ["bandHz"] = new JsonArray(BandCentreHz - HalfBandHz, BandCentreHz + HalfBandHz),
            ["channels"] = new JsonArray([.. Channels.Select(name => JsonValue.Create(name))]),
            ["motorPeakHz"] = motor,
            ["eyesOpenSeconds"] = OpenSeconds,
            ["eyesClosedSeconds"] = ClosedSeconds,
        };
    }

    public IEnumerable<(string Label, string Text)> Lines()
    {
        yield return ("Alpha", $"{Describe(Alpha)} with the eyes closed, at {Phrases.Some(Channels)}");

        string change = Reactivity >= 0 ? $"removes {Reactivity:0%} of" : $"adds {-Reactivity:0%} to";
        string band = $"{BandCentreHz - HalfBandHz:0.##} to {BandCentreHz + HalfBandHz:0.##} Hz";
        string doubt = Alpha is null ? "; without a peak that says little" : "";
        yield return ("Reactivity", $"opening the eyes {change} the power from {band}{doubt}");
        if (Motor.Length > 0)
        {
            string peaks = string.Join("; ", Motor.Select(site => $"{site.Channel} {Describe(site.Peak)}"));
            yield return ("Motor", $"with the eyes open: {peaks}");
        }
    }

    private static string Describe(RhythmPeak? peak) =>
        peak is null ? "no clear peak" : $"{peak.Hz:0.##} Hz ({peak.HeightDb:F0} dB over the background)";

    private static double PowerAround(double hz, double[] density) =>
        RhythmPeak.BinsFrom(hz - HalfBandHz, hz + HalfBandHz).Sum(bin => density[bin]);

    private static int[] At(string[] sites, SignalInfo signal) =>
        [.. signal.IndicesOf(ChannelKind.Eeg).Where(c => sites.Contains(ChannelNames.Key(signal.Channels[c].Name)))];

    private static int[] AlphaChannels(SignalInfo signal) =>
        AlphaSites.Select(sites => At(sites, signal)).FirstOrDefault(found => found.Length > 0)
        ?? [.. signal.IndicesOf(ChannelKind.Eeg)];

    private static RestBlocks Blocks(IRecording recording, string label, int channelCount)
    {
        var blocks = new RestBlocks(recording, label, channelCount);
        if (blocks.Seconds < LeastSeconds)
        {
            string[] labels = [.. recording.Markers.Select(marker => marker.Label).Distinct()];
            throw new BadInputException(
                $"'{recording.Name}' has {blocks.Seconds:F0} s of rest marked '{label}', and the rhythm needs "
                    + $"{LeastSeconds} s. Its markers are: {(labels.Length > 0 ? Phrases.Some(labels) : "none")}. "
                    + "Record it with the protocol baseline, or name its markers to 'bci rhythm'."
            );
        }

        return blocks;
    }

    private static void Read(IRecording recording, int[] channels, RestBlocks[] conditions)
    {
        int width = recording.Signal.Channels.Count;
        float[] block = new float[BlockSamples * width];
        long position = 0;
        for (int count = recording.Read(block); count > 0; count = recording.Read(block))
        {
            for (int n = 0; n < count; n++)
            {
                foreach (RestBlocks condition in conditions)
                {
                    condition.Take(position, block.AsSpan(n * width, width), channels);
                }

                position++;
            }
        }
    }
}
