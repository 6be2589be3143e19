using Bci.Calibration.Fitting;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;

namespace Bci.Calibration.Validation;

internal static class CrossValidation
{
    /// <summary>Fits the pipeline anew on each set, on all cores, and classifies what each holds out.</summary>
    /// <returns>Also the fit on the last set, so that the final model can share the cores with the folds.</returns>
    public static (HeldOutFold[] HeldOut, FittedPipeline Last) Run(
        Pipeline pipeline,
        TrainingSet[] sets,
        CalibrationOptions options,
        FitContext context
    )
    {
        var heldOut = new HeldOutFold[sets.Length][];
        var progress = new SharedProgress(context.Progress, sets.Length);
        FittedPipeline? last = null;
        Cores.For(sets.Length, i =>
        {
            FittedPipeline fitted = pipeline.Fit(sets[i], options, context with { Progress = progress.Part(i) });
            heldOut[i] = [.. HeldOutFold.Predict(sets[i], fitted)];
            if (i == sets.Length - 1)
            {
                last = fitted;
            }
        });
        return ([.. heldOut.SelectMany(fold => fold)], last!);
    }
}
