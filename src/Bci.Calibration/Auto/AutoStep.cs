using Bci.Calibration.Classifiers;
using Bci.Calibration.Steps;
using Bci.Calibration.Training;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Stages;

namespace Bci.Calibration.Auto;

/// <summary>The default decoder: a recentred filter-bank tangent space on the motor strip, and a Bayesian average of linear classifiers.</summary>
internal static class AutoStep
{
    private const int MostChannels = 32;
    private const int FewestRestPieces = 5;

    // Turns the gate's regression scores into log-odds. A sharper gate gave no more hits and less accuracy.
    private const double GateSharpness = 1.5;

    // Low mu, high mu, low beta, high beta, and two wide bands whose power is steadier.
    private static readonly Band[] Bank = [new(8, 11), new(10, 14), new(13, 20), new(20, 30), new(9, 15), new(8, 30)];

    public static void Fit(PipelineDraft draft)
    {
        if (
            draft.Options.Channels is null
            && draft.Electrodes is { } all
            && MotorPriors.ChooseChannels(all) is var chosen
            && chosen.Count < all.Count
        )
        {
            draft.Stages.Add(
                SpatialFilterSpec.Pick(
                    [.. all.Index().Where(channel => chosen.Contains(channel.Item)).Select(channel => channel.Index)],
                    all.Count
                )
            );
            draft.Electrodes = chosen;
        }

        if (draft.Width > MostChannels)
        {
            SpatialSteps.KeepPrincipalComponents(draft, MostChannels);
        }

        // The mean of short windows' logarithms is less swayed by a burst than the logarithm of one long window.
        draft.WindowSeconds = 0.5;
        draft.Decision = draft.Decision with { SmoothingSeconds = 0.35 };
        RiemannSteps.AddBank(draft, Bank);

        // A coarser view of the same head errs differently, so the two together do better than either.
        if (MotorPriors.SparseView(draft.Electrodes ?? []) is { Length: > 0 } sparse)
        {
            double mean = draft.Options.AverageReference == false ? 0 : 1.0 / sparse.Length;
            var view = SpatialFilterSpec.From(sparse.Length, draft.Width, (output, input) =>
                (sparse[output] == input ? 1 : 0) - (sparse.Contains(input) ? mean : 0)
            );
            draft.Branches.AddRange([
                .. draft.Branches.Select(branch => new BranchSpec(
                    [view, .. branch.Stages],
                    new TangentSpec(RiemannSteps.ShrinkageFor(sparse.Length))
                )),
            ]);
        }

        Train(draft, start: null);
    }

    /// <summary>Sets the classifier for the draft's chain. Pooled recordings are learned first, and the person's trials refine that.</summary>
    public static void Train(PipelineDraft draft, LinearClassifier? start)
    {
        draft.StrideHops = 2;
        TrainingSet data = draft.Data;
        WeightPrior[] priors = draft.Electrodes is { } electrodes
            ? Priors(electrodes, draft.Branches.Count)
            : [new([BranchPrior.Flat(data.Trace(draft.Chain).Width, 1)])];

        RunTrial[] pooled = [.. data.Trials.Where(trial => data.Runs[trial.Run].Pooled)];
        if (pooled.Length > 0 && pooled.Length < data.Trials.Count)
        {
            start = data.Once("pooled", draft.Chain, () =>
                Fit(
                    new BayesianAverage(priors[..1], start),
                    (data with { Trials = pooled }).Examples(draft.Chain, draft.StrideHops)
                )
            );
            draft.Data = data with { Trials = [.. data.Trials.Except(pooled)] };
        }

        draft.Trainer = new BayesianAverage(priors, start);
        if (draft.Data.ImageryAgainstRest(draft.Chain, draft.StrideHops, FewestRestPieces) is { } examples)
        {
            WeightPrior[] bothSides =
            [
                .. priors.Select(prior => prior with { SymmetricGain = 1 / prior.SymmetricGain }),
            ];
            draft.Trainer = new RestGate.Trainer(
                draft.Trainer,
                Fit(new BayesianAverage(bothSides), examples).Scaled(GateSharpness)
            );
        }

        LinearClassifier Fit(BayesianAverage trainer, Examples examples) =>
            (LinearClassifier)trainer.Fit(examples, draft.Context);
    }

    private static WeightPrior[] Priors(IReadOnlyList<string> electrodes, int branches) =>
        MotorPriors.SparseView(electrodes) is { Length: > 0 } sparse
            ? MotorPriors.For([electrodes, [.. sparse.Select(i => electrodes[i])]], branches / 2)
            : MotorPriors.For([electrodes], branches);
}
