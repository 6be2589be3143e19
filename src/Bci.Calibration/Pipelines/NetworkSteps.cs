using Bci.Calibration.Auto;
using Bci.Calibration.Networks;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Stages;

namespace Bci.Calibration.Pipelines;

/// <summary>Steps that learn from the standardised window itself.</summary>
internal static class NetworkSteps
{
    /// <param name="trainer">Is given the samples in a window.</param>
    public static PipelineStep EegNet(string name, string summary, Func<int, EegNetTrainer> trainer) => new(name, StepKind.Complete, summary, draft =>
    {
        draft.BandPass();
        draft.Stages.Add(new StandardiserSpec());
        draft.Branches.Add(new BranchSpec([], new RawWindowSpec()));

        // Each epoch draws other windows from a trial, so every shift is free augmentation.
        draft.StrideHops = 1;
        draft.Trainer = trainer(Hop.Count(draft.WindowSeconds) * Hop.Samples);
    })
    {
        Folds = 3,
        ChooseChannels = MotorPriors.ChooseChannels,
    };
}
