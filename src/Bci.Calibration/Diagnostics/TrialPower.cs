using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Scoring;
using Bci.Core.Stages;

namespace Bci.Calibration.Diagnostics;

/// <summary>The power of every channel in some bands around every cue, for explaining a model. Nothing here is used to decode.</summary>
internal sealed class TrialPower
{
    public const double WindowSeconds = 0.5;
    public const double BaselineSeconds = 1;

    /// <summary>Turns the natural logarithm of a power into decibels.</summary>
    public static readonly double DecibelsPerLogPower = 10 / Math.Log(10);

    private readonly TrainingSet _data;
    private readonly ChainTrace _trace;

    /// <param name="everyHop">False keeps the imagery only, and then there is no baseline.</param>
    public TrialPower(TrainingSet data, Band[] bands, bool everyHop)
    {
        StageSpec[] reference =
            data.Channels.Count >= SpatialFilterSpec.FewestChannelsForAverageReference
                ? [SpatialFilterSpec.AverageReference(data.Channels.Count)]
                : [];
        (_data, Bands, Trials) = (data, bands, Folds.Scored(data));
        _trace = data.Trace(
            new ChainSpec(WindowSeconds, reference, [new BranchSpec([], new BandPowerSpec(bands))]),
            everyHop
        );
    }

    public Band[] Bands { get; }

    public RunTrial[] Trials { get; }

    /// <summary>[band, channel] in dB, over the trusted windows whose middles lie between two times after the cue; null if there is none.</summary>
    public double[]? Mean(
        RunTrial trial,
        double fromSeconds = Trial.StartSeconds + (WindowSeconds / 2),
        double toSeconds = Trial.EndSeconds - (WindowSeconds / 2)
    )
    {
        (int first, int end) = _data
            .Runs[trial.Run]
            .HopsAfter(trial.Trial, fromSeconds + (WindowSeconds / 2), toSeconds + (WindowSeconds / 2));
        double[] mean = new double[_trace.Width];
        int count = 0;
        for (int h = first; h < end; h++)
        {
            if (_trace.Quality[trial.Run][h] == DecisionState.Idle && _trace.Rows[trial.Run][h] is { } row)
            {
                count++;
                for (int i = 0; i < mean.Length; i++)
                {
                    mean[i] += ((DecibelsPerLogPower * row[i]) - mean[i]) / count;
                }
            }
        }

        return count > 0 ? mean : null;
    }

    /// <summary>A class's mean power between two times, less that of all trials in the second before the cue: [band, channel], dB.</summary>
    public double[] Change(int label, double fromSeconds, double toSeconds)
    {
        double[] during = Average(
            Trials.Where(trial => trial.Label == label).Select(trial => Mean(trial, fromSeconds, toSeconds))
        );
        return [.. during.Zip(Baseline, (now, before) => now - before)];
    }

    private double[] Baseline =>
        field ??= Average(Trials.Select(trial => Mean(trial, -BaselineSeconds, -WindowSeconds / 2)));

    private double[] Average(IEnumerable<double[]?> rows)
    {
        double[][] present = [.. rows.OfType<double[]>()];
        return
        [
            .. Enumerable
                .Range(0, _trace.Width)
                .Select(i => present.Length > 0 ? present.Average(row => row[i]) : double.NaN),
        ];
    }
}
