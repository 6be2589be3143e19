using Bci.Calibration.Fitting;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Core.Signals;

namespace Bci.Calibration.Validation;

internal static class CrossValidation
{
    // Each fold at work holds its own matrices. From about an hour of 21 channels on, two are fitted at a time.
    private const long LongSignalValues = 10_000_000;
    private const int CoresForLongSignal = 2;

    /// <summary>Fits the pipeline anew on each set, in parallel, and classifies what each holds out.</summary>
    /// <returns>Also the fit on the last set, so that the final model can share the cores with the folds.</returns>
    public static (FittedFold[] Folds, FittedPipeline Last) Run(
        Pipeline pipeline,
        TrainingSet[] sets,
        CalibrationOptions options,
        FitContext context
    )
    {
        var folds = new FittedFold[sets.Length];
        var progress = new SharedProgress(context.Progress, sets.Length);
        FittedPipeline? last = null;
        long values = sets[0].Runs.Sum(run => (long)run.Hops.Length) * Hop.Samples * sets[0].Channels.Count;
        Cores.For(sets.Length, FitSet, values > LongSignalValues ? CoresForLongSignal : int.MaxValue);
        return (folds, last!);

        void FitSet(int index)
        {
            FittedPipeline fitted = pipeline.Fit(
                sets[index],
                options,
                context with
                {
                    Progress = progress.Part(index),
                }
            );
            folds[index] = new FittedFold(index, sets[index], fitted);
            if (index == sets.Length - 1)
            {
                last = fitted;
            }
        }
    }
}
