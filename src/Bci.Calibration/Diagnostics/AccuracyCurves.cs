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
    private static readonly double[] Shares = [0.25, 0.5, 0.75];

    /// <summary>The share of single decisions that are right, by their time after the cue.</summary>
    public static (double Seconds, double Accuracy)[] OverTime(CalibrationResult result)
    {
        List<(int Hop, bool Right)> votes = [];
        foreach (HeldOutFold fold in result.Folds)
        {
            List<Decision> decisions = fold.Decide(result.Description.Decision, 1, result.Data.Classes.Count);
            foreach (Trial trial in fold.Schedule.Trials)
            {
                foreach (
                    Decision decision in Scorecard.Within(
                        decisions,
                        (trial.Sample, fold.Schedule.Scored(trial, 0).Last)
                    )
                )
                {
                    int best = TensorPrimitives.IndexOfMax(decision.Probabilities);
                    votes.Add(
                        (Hop.Count((decision.Sample - trial.Sample) / fold.Schedule.SampleRateHz), best == trial.Label)
                    );
                }
            }
        }

        return
        [
            .. votes
                .GroupBy(vote => vote.Hop)
                .Where(hop => hop.Count() >= 0.8 * result.CrossValidation.Trials.Count)
                .OrderBy(hop => hop.Key)
                .Select(hop => (hop.Key * Hop.Seconds, hop.Average(vote => vote.Right ? 1.0 : 0))),
        ];
    }

    /// <summary>Cross-validates again on the first quarter, half and three quarters of each class's training trials.</summary>
    public static (double Trials, double Accuracy)[] OverTrialCount(CalibrationResult result, FitContext context)
    {
        TrainingSet[] folds = Folds.Split(result.Data, result.Pipeline.Folds);
        var progress = new SharedProgress(context.Progress, Shares.Length);
        List<(double, double)> points = [];
        foreach ((int step, double share) in Shares.Index())
        {
            TrainingSet[] smaller =
            [
                .. folds.Select(fold =>
                    fold with
                    {
                        Trials = [.. fold.Trials.Except(LastOfEachClass(fold, 1 - share))],
                    }
                ),
            ];
            try
            {
                HeldOutFold[] heldOut = CrossValidation
                    .Run(result.Pipeline, smaller, result.Options, context with { Progress = progress.Part(step) })
                    .HeldOut;
                points.Add(
                    (
                        smaller.Average(fold => Folds.Scored(fold).Length),
                        new RuleFit(heldOut, result.Data.Classes.Count).Score(result.Description.Decision, 1).Accuracy
                    )
                );
            }
            catch (BadInputException)
            {
                // Too few trials are left to fit at all, so the curve starts later.
            }
        }

        return [.. points, (folds.Average(fold => Folds.Scored(fold).Length), result.CrossValidation.Accuracy)];
    }

    private static IEnumerable<RunTrial> LastOfEachClass(TrainingSet fold, double share) =>
        Folds
            .Scored(fold)
            .GroupBy(trial => trial.Label)
            .SelectMany(ofClass => ofClass.TakeLast((int)(share * ofClass.Count())));
}
