using Bci.Calibration.Ica;
using Bci.Calibration.Training;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

/// <param name="Classes">Their cues start the trials. Null cuts the whole recording into pieces instead.</param>
/// <param name="Channels">Null for every EEG channel.</param>
/// <param name="Components">The size of the subspace; null takes one for 8 curves, and 6 at most.</param>
public sealed record OutlierOptions(
    SubspaceMethod Method = SubspaceMethod.Kendall,
    IReadOnlyList<ClassCue>? Classes = null,
    IReadOnlyList<string>? Channels = null,
    int? Components = null,
    double TrialSeconds = 4,
    double CleanShare = 0.75
);

/// <param name="Outlyingness">The median over the seconds of the recording; above 1 is an outlier.</param>
/// <param name="Share">Of the seconds in which it is an outlier.</param>
/// <param name="Dead">Flat, or with missing values, in more than half of the seconds.</param>
public sealed record ChannelOutlier(string Name, double Outlyingness, double Share, bool Dead)
{
    public bool Flagged => Dead || Outlyingness > 1;
}

/// <param name="Number">Counted from 1 over all cues of the classes.</param>
/// <param name="Outlyingness">
/// Above 1 is an outlier; infinite for a trial that a gap, an end or a missing value cuts.
/// </param>
public sealed record TrialOutlier(int Number, double Seconds, string Label, double Outlyingness)
{
    public bool Flagged => Outlyingness > 1;

    /// <summary>The log of the channels' root mean square, over the time of the trial.</summary>
    internal double[] Curve { get; init; } = [];
}

public sealed record OutlierResult(
    IReadOnlyList<ChannelOutlier> Channels,
    IReadOnlyList<TrialOutlier> Trials,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>[second][channel].</summary>
    internal double[][] BySecond { get; init; } = [];
}

/// <summary>Flags the channels and trials that lie far from the robust subspace of the others (Yi ch. 4).</summary>
/// <remarks>
/// Channels share waveforms, so in each second they are the curves. Trials share none, since EEG is not locked in phase
/// to a cue: a trial's curve is the log amplitude of the sound channels over its time. Both see the signal above 1 Hz.
/// </remarks>
public static class Outliers
{
    internal const int FewestCurves = 8;
    internal const int PointsPerSecond = 8;
    private const double SmoothingLambda = 1e-4;

    /// <exception cref="BadInputException">
    /// There are too few channels and too few trials, or the options do not fit.
    /// </exception>
    public static OutlierResult Find(IRecording recording, OutlierOptions? options = null, FitContext? context = null)
    {
        options = options ?? new OutlierOptions();
        context = context ?? new FitContext();
        if (options.TrialSeconds is not (>= 1 and <= 30) || recording.Signal.SampleRateHz < 2 * PointsPerSecond)
        {
            throw new BadInputException(
                $"Outliers are sought in trials of 1 to 30 s at {2 * PointsPerSecond} Hz or more, "
                    + $"not of {options.TrialSeconds} s at {recording.Signal.SampleRateHz:G6} Hz."
            );
        }

        Cues.RequirePresent([recording], options.Classes?.Select(c => c.Cue) ?? []);
        LoadedRecording raw = LoadedRecording.Read(recording, context.Cancellation);
        int[] picked = raw.Locate(options.Channels);
        bool[] dead = [.. picked.Select(channel => IsDead(raw, channel))];
        string[] names = raw.NamesOf(picked);
        string[] alive = [.. names.Where((_, c) => !dead[c])];
        var signal = new LoadedRecording(
            raw.Name,
            SignalInfo.Eeg(
                raw.RateHz,
                alive.Length > 0
                    ? alive
                    : throw new BadInputException(
                        $"'{raw.Name}' has no channel with a whole second of signal. Run 'bci check' on it."
                    )
            ),
            IcaInput.Read(raw.ToRecording(), alive, highPassHz: 1, context.Cancellation).Samples,
            raw.Markers
        );

        double[][] bySecond = alive.Length >= FewestCurves ? ChannelDistances(signal, options, context) : [];
        ChannelOutlier[] channels =
        [
            .. names.Select(
                (name, c) =>
                    Array.IndexOf(alive, name) is >= 0 and var at && bySecond.Length > 0
                        ? new ChannelOutlier(
                            name,
                            bySecond.Select(second => second[at]).Median(),
                            bySecond.Average(second => second[at] > 1 ? 1.0 : 0),
                            Dead: false
                        )
                        : new ChannelOutlier(name, double.NaN, double.NaN, dead[c])
            ),
        ];
        TrialOutlier[] trials = Trials(
            signal,
            signal.Locate([.. channels.Where(channel => !channel.Flagged).Select(channel => channel.Name)]),
            options,
            context.Seed
        );
        string?[] limits =
        [
            bySecond.Length > 0
                ? null
                : $"Comparing channels needs {FewestCurves} live ones with a whole second in common, "
                    + $"and there are {alive.Length}.",
            trials.Length > 0 ? null : $"Comparing trials needs {FewestCurves} whole ones of {options.TrialSeconds} s.",
        ];
        return limits.Contains(null)
            ? new OutlierResult(channels, trials, [.. recording.Warnings, .. limits.OfType<string>()])
            {
                BySecond = bySecond,
            }
            : throw new BadInputException($"{string.Join(' ', limits)} '{raw.Name}' allows neither.");
    }

    private static bool IsDead(LoadedRecording raw, int channel)
    {
        bool[] live =
        [
            .. raw.EpochStarts(raw.SamplesIn(1), raw.SamplesIn(1))
                .Select(start =>
                    raw.Epoch(start, raw.SamplesIn(1), [channel])?.AsColumnMajorArray() is { } values
                    && values.AsSpan().ContainsAnyExcept(values[0])
                ),
        ];
        return 2 * live.Count(second => second) < Math.Max(1, live.Length);
    }

    private static FunctionalIcaOptions Settings(
        OutlierOptions options,
        int curves,
        int mostComponents,
        int? splines = null
    ) =>
        new(
            options.Components ?? Math.Clamp(curves / 8, 1, mostComponents),
            options.Method,
            splines,
            SmoothingLambda,
            CleanShare: options.CleanShare
        );

    private static double[][] ChannelDistances(LoadedRecording signal, OutlierOptions options, FitContext context)
    {
        int length = signal.SamplesIn(1);
        int[] all = signal.Locate(null);
        int[] starts = [.. signal.EpochStarts(length, length)];
        var ica = new FunctionalIca(length, signal.RateHz, Settings(options, all.Length, 6));
        var seconds = new double[]?[starts.Length];
        for (int i = 0; i < starts.Length; i++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)i / starts.Length);
            seconds[i] =
                signal.Epoch(starts[i], length, all) is { } epoch && ica.Decompose(epoch, context.Seed) is var fit
                    ? RobustSubspace.Outlyingness(fit.Coordinates, fit.Directions)
                    : null;
        }

        return [.. seconds.OfType<double[]>()];
    }

    private static TrialOutlier[] Trials(LoadedRecording signal, int[] channels, OutlierOptions options, int seed)
    {
        int length = signal.SamplesIn(options.TrialSeconds);
        int points = (int)(options.TrialSeconds * PointsPerSecond);
        IEnumerable<(int Sample, string Label)> cues = options.Classes is { } classes
            ? signal.CuesOf(classes).Select(cue => (cue.Sample, classes[cue.Label].Name))
            : signal.EpochStarts(length, length).Select(start => (start, ""));
        double[] Envelope(Matrix<double> epoch) =>
            [
                .. epoch
                    .ColumnNorms(2)
                    .Index()
                    .GroupBy(sample => sample.Index * points / length)
                    .Select(part =>
                        0.5 * Math.Log(1e-12 + (part.Average(sample => sample.Item * sample.Item) / channels.Length))
                    ),
            ];
        TrialOutlier[] trials =
        [
            .. cues.Select(
                (cue, i) =>
                    new TrialOutlier(i + 1, cue.Sample / signal.RateHz, cue.Label, double.PositiveInfinity)
                    {
                        Curve = signal.Epoch(cue.Sample, length, channels) is { } epoch ? Envelope(epoch) : [],
                    }
            ),
        ];
        TrialOutlier[] whole = [.. trials.Where(trial => trial.Curve.Length > 0)];
        if (whole.Length < FewestCurves)
        {
            return [];
        }

        // Beyond a few hundred trials, each is judged among its neighbours in time, which keeps the work linear in the
        // length.
        var ica = new FunctionalIca(
            points,
            PointsPerSecond,
            Settings(options with { Components = null }, whole.Length, 2, points / 2)
        );
        foreach (
            TrialOutlier[] batch in whole
                .Index()
                .GroupBy(trial => trial.Index * (1 + (whole.Length / 400)) / whole.Length, trial => trial.Item)
                .Select(batch => batch.ToArray())
        )
        {
            foreach (
                (TrialOutlier trial, double distance) in batch.Zip(
                    ica.Fit([.. batch.Select(trial => trial.Curve)], seed).Outlyingness
                )
            )
            {
                trials[trial.Number - 1] = trial with { Outlyingness = distance };
            }
        }

        return trials;
    }
}
