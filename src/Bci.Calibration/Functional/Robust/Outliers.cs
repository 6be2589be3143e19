using Bci.Calibration.Ica;
using Bci.Calibration.Storage;
using Bci.Calibration.Training;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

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

    // Beyond this many, trials are judged among their neighbours in time, which keeps the work linear.
    private const int MostTrialsPerBatch = 400;

    /// <exception cref="BadInputException">
    /// There are too few channels and too few trials, or the options do not fit.
    /// </exception>
    public static OutlierResult Find(IRecording recording, OutlierOptions? options = null, FitContext? context = null)
    {
        options ??= new OutlierOptions();
        context ??= new FitContext();
        if (options.TrialSeconds is not (>= 1 and <= 30) || recording.Signal.SampleRateHz < 2 * PointsPerSecond)
        {
            throw new BadInputException(
                $"Outliers are sought in trials of 1 to 30 s at {2 * PointsPerSecond} Hz or more, "
                    + $"not of {options.TrialSeconds} s at {recording.Signal.SampleRateHz:G6} Hz."
            );
        }

        Cues.RequirePresent([recording], options.Classes?.SelectMany(c => c.AllCues()) ?? []);
        LoadedRecording raw = LoadedRecording.Read(recording, context.Cancellation);
        int[] picked = raw.Locate(options.Channels);
        bool[] dead = [.. picked.Select(channel => IsDead(raw, channel))];
        string[] names = raw.NamesOf(picked);
        string[] alive = [.. names.Where((_, c) => !dead[c])];
        LoadedRecording signal = HighPassed(raw, alive, context.Cancellation);

        double[][] bySecond = alive.Length >= FewestCurves ? ChannelDistances(signal, options, context) : [];
        ChannelOutlier[] channels =
        [
            .. names.Select((name, c) => Summarise(name, dead[c], Array.IndexOf(alive, name), bySecond)),
        ];
        string[] sound = [.. channels.Where(channel => !channel.Flagged).Select(channel => channel.Name)];
        TrialOutlier[] trials = Trials(signal, signal.Locate(sound), options, context.Seed);

        List<string> limits = [];
        if (bySecond.Length == 0)
        {
            limits.Add(
                $"Comparing channels needs {FewestCurves} live ones with a whole second in common, "
                    + $"and there are {alive.Length}."
            );
        }

        if (trials.Length == 0)
        {
            limits.Add($"Comparing trials needs {FewestCurves} whole ones of {options.TrialSeconds} s.");
        }

        if (bySecond.Length == 0 && trials.Length == 0)
        {
            throw new BadInputException($"{string.Join(' ', limits)} '{raw.Name}' allows neither.");
        }

        return new OutlierResult(channels, trials, [.. recording.Warnings, .. limits]) { BySecond = bySecond };
    }

    private static LoadedRecording HighPassed(LoadedRecording raw, string[] channels, CancellationToken cancellation)
    {
        if (channels.Length == 0)
        {
            throw new BadInputException(
                $"'{raw.Name}' has no channel with a whole second of signal. Run 'bci check' on it."
            );
        }

        var all = new EvenPieces(raw.Length, mostSamples: raw.Length, raw.RateHz);
        var samples = new SampleStore(
            IcaInput.Read(raw.ToRecording(), channels, highPassHz: 1, cancellation, all).Samples
        );
        return new LoadedRecording(raw.Name, SignalInfo.Eeg(raw.RateHz, channels), samples, raw.Markers);
    }

    /// <param name="column">
    /// The channel's index in <paramref name="bySecond"/>; negative if it was not compared.
    /// </param>
    private static ChannelOutlier Summarise(string name, bool dead, int column, double[][] bySecond)
    {
        if (column < 0 || bySecond.Length == 0)
        {
            return new ChannelOutlier(name, double.NaN, double.NaN, dead);
        }

        double[] distances = [.. bySecond.Select(second => second[column])];
        double share = (double)distances.Count(distance => distance > 1) / distances.Length;
        return new ChannelOutlier(name, distances.Median(), share, Dead: false);
    }

    private static bool IsDead(LoadedRecording raw, int channel)
    {
        int length = raw.SamplesIn(1);
        int seconds = 0;
        int liveSeconds = 0;
        foreach (int start in raw.EpochStarts(length, length))
        {
            seconds++;
            double[]? values = raw.Epoch(start, length, [channel])?.AsColumnMajorArray();
            if (values is not null && values.AsSpan().ContainsAnyExcept(values[0]))
            {
                liveSeconds++;
            }
        }

        return 2 * liveSeconds < Math.Max(1, seconds);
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
        var ica = new FunctionalIca(length, signal.RateHz, Settings(options, all.Length, mostComponents: 6));
        List<double[]> seconds = [];
        for (int i = 0; i < starts.Length; i++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)i / starts.Length);
            if (signal.Epoch(starts[i], length, all) is { } epoch)
            {
                (Matrix<double> coordinates, Matrix<double> directions) = ica.Decompose(epoch, context.Seed);
                seconds.Add(RobustSubspace.Outlyingness(coordinates, directions));
            }
        }

        return [.. seconds];
    }

    private static TrialOutlier[] Trials(LoadedRecording signal, int[] channels, OutlierOptions options, int seed)
    {
        int points = (int)(options.TrialSeconds * PointsPerSecond);
        TrialOutlier[] trials = CutTrials(signal, channels, options, points);
        TrialOutlier[] whole = [.. trials.Where(trial => trial.Curve.Length > 0)];
        if (whole.Length < FewestCurves)
        {
            return [];
        }

        FunctionalIcaOptions settings = Settings(
            options with
            {
                Components = null,
            },
            whole.Length,
            mostComponents: 2,
            splines: points / 2
        );
        var ica = new FunctionalIca(points, PointsPerSecond, settings);
        int batchCount = 1 + (whole.Length / MostTrialsPerBatch);
        var batches = whole.Index().GroupBy(trial => trial.Index * batchCount / whole.Length, trial => trial.Item);
        foreach (IEnumerable<TrialOutlier> batch in batches)
        {
            FunctionalIcaResult fit = ica.Fit([.. batch.Select(trial => trial.Curve)], seed);
            foreach ((TrialOutlier trial, double distance) in batch.Zip(fit.Outlyingness))
            {
                trials[trial.Number - 1] = trial with { Outlyingness = distance };
            }
        }

        return trials;
    }

    /// <summary>Every trial with its curve, not yet judged. One that cannot be cut has an empty curve.</summary>
    private static TrialOutlier[] CutTrials(LoadedRecording signal, int[] channels, OutlierOptions options, int points)
    {
        int length = signal.SamplesIn(options.TrialSeconds);
        IEnumerable<(int Sample, string Label)> cues = options.Classes is { } classes
            ? signal.CuesOf(classes).Select(cue => (cue.Sample, classes[cue.Label].Name))
            : signal.EpochStarts(length, length).Select(start => (start, ""));
        List<TrialOutlier> trials = [];
        foreach ((int sample, string label) in cues)
        {
            double[] curve = signal.Epoch(sample, length, channels) is { } epoch ? LogRms(epoch, points) : [];
            double seconds = sample / signal.RateHz;
            trials.Add(new TrialOutlier(trials.Count + 1, seconds, label, double.PositiveInfinity) { Curve = curve });
        }

        return [.. trials];
    }

    /// <summary>The log of the RMS over all channels, in equal parts of an epoch [channel, sample].</summary>
    private static double[] LogRms(Matrix<double> epoch, int points)
    {
        var parts = epoch
            .ColumnNorms(2)
            .Index()
            .GroupBy(sample => sample.Index * points / epoch.ColumnCount, sample => sample.Item);
        List<double> curve = [];
        foreach (IEnumerable<double> norms in parts)
        {
            double meanSquare = norms.Average(norm => norm * norm) / epoch.RowCount;
            curve.Add(0.5 * Math.Log(1e-12 + meanSquare));
        }

        return [.. curve];
    }
}
