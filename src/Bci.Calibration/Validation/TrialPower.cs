using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Scoring;
using Bci.Core.Stages;

namespace Bci.Calibration.Validation;

/// <summary>The band power of every channel around every cue. It explains a model, and is not used to decode.</summary>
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
        _data = data;
        Bands = bands;
        Trials = Folds.Scored(data);

        int channels = data.Channels.Count;
        bool isReferenced = channels >= SpatialFilterSpec.FewestChannelsForAverageReference;
        StageSpec[] stages = isReferenced ? [SpatialFilterSpec.AverageReference(channels)] : [];
        var chain = new ChainSpec(WindowSeconds, stages, [new BranchSpec([], new BandPowerSpec(bands))]);
        _trace = data.Trace(chain, everyHop);
    }

    public Band[] Bands { get; }

    public RunTrial[] Trials { get; }

    /// <summary>The mean over the trusted windows whose middles lie between two times after the cue.</summary>
    /// <returns>[band, channel], dB; null if there is no such window.</returns>
    public double[]? Mean(
        RunTrial trial,
        double fromSeconds = Trial.StartSeconds + (WindowSeconds / 2),
        double toSeconds = Trial.EndSeconds - (WindowSeconds / 2)
    )
    {
        // A hop is the end of its window.
        const double Half = WindowSeconds / 2;
        (int first, int end) = _data.Runs[trial.Run].HopsAfter(trial.Trial, fromSeconds + Half, toSeconds + Half);
        double[] mean = new double[_trace.Width];
        int count = 0;
        for (int h = first; h < end; h++)
        {
            if (_trace.Quality[trial.Run][h] == DecisionState.Idle && _trace.Rows[trial.Run][h] is { } stored)
            {
                float[] row = stored.Read();
                count++;
                for (int i = 0; i < mean.Length; i++)
                {
                    mean[i] += ((DecibelsPerLogPower * row[i]) - mean[i]) / count;
                }
            }
        }

        return count > 0 ? mean : null;
    }

    /// <summary>A class's mean power between two times, less that of all trials in the second before the cue.</summary>
    /// <returns>[band, channel], dB.</returns>
    public double[] Change(int label, double fromSeconds, double toSeconds)
    {
        IEnumerable<RunTrial> ofClass = Trials.Where(trial => trial.Label == label);
        double[] during = Average(ofClass.Select(trial => Mean(trial, fromSeconds, toSeconds)));
        return [.. during.Zip(Baseline, (now, before) => now - before)];
    }

    private double[] Baseline =>
        field ??= Average(Trials.Select(trial => Mean(trial, -BaselineSeconds, -WindowSeconds / 2)));

    private double[] Average(IEnumerable<double[]?> rows)
    {
        double[][] present = [.. rows.OfType<double[]>()];
        double[] average = new double[_trace.Width];
        for (int i = 0; i < average.Length; i++)
        {
            average[i] = present.Length > 0 ? present.Average(row => row[i]) : double.NaN;
        }

        return average;
    }
}
