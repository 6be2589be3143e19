using Bci.Calibration.Auto;
using Bci.Calibration.Networks;
using Bci.Calibration.Steps;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Stages;

namespace Bci.Calibration.Pipelines;

/// <summary>Steps that learn from the standardised window itself.</summary>
internal static class NetworkSteps
{
    /// <summary>Standardises over 60 s, because the thesis's 8 s removes part of a trial's change in power.</summary>
    public static PipelineStep Usual { get; } =
        EegNet(
            "eegnet",
            "the convolutional network EEGNet-8,2; it needs a few hundred trials",
            EegNetTrainer.Usual,
            new StandardiserSpec(60)
        );

    public static PipelineStep Thesis { get; } =
        EegNet(
            "eegnet-4-2",
            "EEGNet at the size and with the training of Viana's thesis",
            EegNetTrainer.Thesis,
            new StandardiserSpec()
        );

    /// <param name="trainer">Is given the samples in a window.</param>
    private static PipelineStep EegNet(
        string name,
        string summary,
        Func<int, EegNetTrainer> trainer,
        StandardiserSpec standardiser
    )
    {
        return new PipelineStep(name, StepKind.Complete, summary, Fit)
        {
            Folds = 3,
            ChooseChannels = MotorStrip.ChooseChannels,
        };

        void Fit(PipelineDraft draft)
        {
            draft.BandPass();
            draft.Stages.Add(standardiser);
            draft.Branches.Add(new BranchSpec([], new RawWindowSpec()));
            draft.WindowSeconds = 2;

            // Each epoch draws other windows from a trial, so every shift is free augmentation.
            draft.StrideHops = 1;
            draft.Trainer = trainer(draft.WindowSamples);
        }
    }
}
