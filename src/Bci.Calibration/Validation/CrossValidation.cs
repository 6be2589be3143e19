using Bci.Calibration.Fitting;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;

namespace Bci.Calibration.Validation;

internal static class CrossValidation
{
    /// <summary>Fits the pipeline anew on each set, on all cores, and classifies what each holds out.</summary>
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
        Cores.For(sets.Length, FitSet);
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
