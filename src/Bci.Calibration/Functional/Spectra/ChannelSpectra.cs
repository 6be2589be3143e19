using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Scoring;

namespace Bci.Calibration.Functional;

/// <summary>Spectral FPCA of one channel's windows, fitted and scored on all of them.</summary>
/// <param name="Groups">The mean and deviation of the smoothed spectra of each class, or of all windows.</param>
/// <param name="Probe">[window]: weighted by the second class's mean less the first's, or by the mean of all.</param>
/// <param name="DeviationProbe">[window]: weighted by the first group's deviation.</param>
internal sealed record ChannelSpectra(
    string Channel,
    SpectralFpca Fpca,
    (double[] Mean, double[] Deviation)[] Groups,
    double[][] Scores,
    double[] Probe,
    double[] DeviationProbe
)
{
    /// <summary>
    /// Windows that overlap by half: within the imagery of each class's trials or, with no classes, everywhere.
    /// </summary>
    public static (int Start, int Label)[] Windows(
        LoadedRecording recording,
        int[] channels,
        IReadOnlyList<ClassCue>? classes,
        double windowSeconds
    )
    {
        double longest = classes is null ? 60 : Trial.EndSeconds - Trial.StartSeconds;
        int length = recording.SamplesIn(windowSeconds);
        int step = Math.Max(1, length / 2);
        if (!(windowSeconds >= 0.25 && windowSeconds <= longest))
        {
            throw new BadInputException($"A window of {windowSeconds} s is out of range. Choose 0.25 to {longest} s.");
        }

        string[] flat = recording.NamesOf(channels.Where(recording.IsFlat));
        if (flat.Length > 0)
        {
            throw new BadInputException(
                $"A flat channel has no spectrum: {string.Join(", ", flat)}. Name others with --channels."
            );
        }

        Cues.RequirePresent([recording.ToRecording()], classes?.SelectMany(c => c.AllCues()) ?? []);
        IEnumerable<(int Start, int Label)> all = classes is null
            ? recording.EpochStarts(length, step).Select(start => (start, 0))
            : ImageryWindows(recording, classes, length, step);
        (int Start, int Label)[] whole =
        [
            .. all.Where(window => recording.Epoch(window.Start, length, channels) is not null),
        ];
        int[] counts = new int[classes?.Count ?? 1];
        foreach ((_, int label) in whole)
        {
            counts[label]++;
        }

        if (counts.Min() < 3)
        {
            string scope = classes is null ? "" : " in one class";
            throw new BadInputException(
                $"'{recording.Name}' has {counts.Min()} windows of {windowSeconds} s without a gap or a missing "
                    + $"value{scope}, and needs at least 3. Shorten --window."
            );
        }

        return whole;
    }

    public static ChannelSpectra Of(
        LoadedRecording recording,
        int channel,
        (int Start, int Label)[] windows,
        double windowSeconds,
        SpectralOptions options
    )
    {
        int length = recording.SamplesIn(windowSeconds);
        double[][] signal =
        [
            .. windows.Select(window => recording.Epoch(window.Start, length, [channel])!.AsColumnMajorArray()),
        ];
        var fpca = new SpectralFpca(signal, recording.RateHz, options);
        (double[] Mean, double[] Deviation)[] groups =
        [
            .. signal
                .Index()
                .GroupBy(window => windows[window.Index].Label, window => window.Item)
                .OrderBy(group => group.Key)
                .Select(group => fpca.Summarise([.. group])),
        ];
        double[] weight =
            groups.Length > 1
                ? [.. groups[1].Mean.Zip(groups[0].Mean, (second, first) => second - first)]
                : groups[0].Mean;
        return new ChannelSpectra(
            recording.Signal.Channels[channel].Name,
            fpca,
            groups,
            fpca.Scores(signal),
            fpca.Probe(signal, weight),
            fpca.Probe(signal, groups[0].Deviation)
        );
    }

    private static IEnumerable<(int Start, int Label)> ImageryWindows(
        LoadedRecording recording,
        IReadOnlyList<ClassCue> classes,
        int length,
        int step
    )
    {
        int imagerySamples = recording.SamplesIn(Trial.EndSeconds - Trial.StartSeconds);
        foreach ((int cue, int label) in recording.CuesOf(classes).Where(cue => !recording.IsVoid(cue.Sample)))
        {
            int first = cue + recording.SamplesIn(Trial.StartSeconds);
            for (int offset = 0; offset + length <= imagerySamples; offset += step)
            {
                yield return (first + offset, label);
            }
        }
    }
}
