using System.Numerics.Tensors;
using Bci.Calibration.Fitting;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Diagnostics;

/// <summary>How held-out accuracy depends on the time in the trial and on the number of trials.</summary>
internal static class AccuracyCurves
{
    // A time after the cue is drawn if this share of the trials has a decision there.
    private const double LeastCoverage = 0.8;

    private static readonly double[] Shares = [0.25, 0.5, 0.75];

    /// <summary>The share of single decisions that are right, by their time after the cue.</summary>
    public static (double Seconds, double Accuracy)[] OverTime(CalibrationResult result)
    {
        int hops = Hop.Count(Trial.EndSeconds) + 1;
        int[] made = new int[hops];
        int[] right = new int[hops];
        foreach (HeldOutRun run in result.HeldOut)
        {
            List<Decision> decisions = run.Decide(result.Description.Decision, result.Data.Classes.Count);
            foreach (Trial trial in run.Schedule.Trials)
            {
                long lastSample = run.Schedule.Scored(trial, windowSeconds: 0).Last;
                foreach (Decision decision in Scorecard.Within(decisions, (trial.Sample, lastSample)))
                {
                    int hop = Hop.Count((decision.Sample - trial.Sample) / run.Schedule.SampleRateHz);
                    made[hop]++;
                    right[hop] += TensorPrimitives.IndexOfMax(decision.Probabilities) == trial.Label ? 1 : 0;
                }
            }
        }

        double fewest = LeastCoverage * result.CrossValidation.Trials.Count;
        IEnumerable<int> covered = Enumerable.Range(0, hops).Where(hop => made[hop] >= fewest);
        return [.. covered.Select(hop => (hop * Hop.Seconds, (double)right[hop] / made[hop]))];
    }

    /// <summary>Cross-validates again on the first quarter, half and three quarters of each class's trials.</summary>
    public static (double Trials, double Accuracy)[] OverTrialCount(CalibrationResult result, FitContext context)
    {
        TrainingSet[] folds = Folds.Split(result.Data, result.Pipeline.Folds);
        var progress = new SharedProgress(context.Progress, Shares.Length);
        List<(double, double)> points = [];
        foreach ((int step, double share) in Shares.Index())
        {
            TrainingSet[] smaller = Array.ConvertAll(folds, fold => FirstOfEachClass(fold, share));
            try
            {
                points.Add(
                    (MeanTrials(smaller), Accuracy(result, smaller, context with { Progress = progress.Part(step) }))
                );
            }
            catch (BadInputException)
            {
                // Too few trials are left to fit at all, so the curve starts later.
            }
        }

        return [.. points, (MeanTrials(folds), result.CrossValidation.Accuracy)];
    }

    private static double Accuracy(CalibrationResult result, TrainingSet[] sets, FitContext context)
    {
        FittedFold[] folds = CrossValidation.Run(result.Pipeline, sets, result.Options, context).Folds;
        HeldOutRun[] heldOut = [.. folds.SelectMany(fold => fold.OpenLoop)];
        return HeldOutEvidence.Score(heldOut, _ => result.Description.Decision, result.Data.Classes.Count).Accuracy;
    }

    private static double MeanTrials(TrainingSet[] folds) => folds.Average(fold => Folds.Scored(fold).Length);

    private static TrainingSet FirstOfEachClass(TrainingSet fold, double share)
    {
        List<RunTrial> dropped = [];
        foreach (IGrouping<int, RunTrial> ofClass in Folds.Scored(fold).GroupBy(trial => trial.Label))
        {
            dropped.AddRange(ofClass.TakeLast((int)((1 - share) * ofClass.Count())));
        }

        return fold with
        {
            Trials = [.. fold.Trials.Except(dropped)],
        };
    }
}
