using Bci.Calibration.Classifiers;
using Bci.Calibration.Steps;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Stages;

namespace Bci.Calibration.Auto;

/// <summary>
/// The default decoder: a recentred filter-bank tangent space on the motor strip, and a Bayesian average of linear
/// classifiers.
/// </summary>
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
        if (draft.Options.Channels is null)
        {
            KeepMotorStrip(draft);
        }

        if (draft.Width > MostChannels)
        {
            SpatialSteps.KeepPrincipalComponents(draft, MostChannels);
        }

        // The mean of short windows' logarithms is less sensitive to a burst than the logarithm of one long window.
        draft.WindowSeconds = 0.5;
        draft.Decision = draft.Decision with { SmoothingSeconds = 0.35 };
        RiemannSteps.AddBank(draft, Bank);
        AddSparseView(draft);
        SetTrainer(draft, start: null);
    }

    /// <summary>Sets the classifier for the draft's chain. The pool is learned first, and is the prior mean.</summary>
    public static void SetTrainer(PipelineDraft draft, LinearClassifier? start)
    {
        draft.StrideHops = 2;
        WeightPrior[] priors = Priors(draft);
        if (draft.Options.RestClass is not null && draft.Data.Classes.Count == 2)
        {
            priors = OnBothSides(priors);
        }

        TrainingSet data = draft.Data;
        RunTrial[] pooled = [.. data.Trials.Where(trial => data.Runs[trial.Run].Pooled)];
        if (pooled.Length > 0 && pooled.Length < data.Trials.Count)
        {
            start = FitPool(draft, data with { Trials = pooled }, new BayesianAverage(priors[..1], start));
            draft.Data = data with { Trials = [.. data.Trials.Except(pooled)] };
        }

        var classes = new BayesianAverage(priors, start);
        LinearClassifier? gate = FitRestGate(draft, priors);
        draft.Trainer = gate is null ? classes : new RestGate.Trainer(classes, gate);
    }

    // The reader has chosen the channels already, unless an earlier step needed all of them.
    private static void KeepMotorStrip(PipelineDraft draft)
    {
        if (draft.Electrodes is not { } all)
        {
            return;
        }

        IReadOnlyList<string> chosen = MotorStrip.ChooseChannels(all);
        if (chosen.Count < all.Count)
        {
            int[] indices = [.. Enumerable.Range(0, all.Count).Where(i => chosen.Contains(all[i]))];
            draft.Stages.Add(SpatialFilterSpec.Pick(indices, all.Count));
            draft.Electrodes = chosen;
        }
    }

    // Repeats every branch on a subset of the electrodes. Its errors differ, so both together do better than either.
    private static void AddSparseView(PipelineDraft draft)
    {
        int[] sparse = MotorStrip.SparseView(draft.Electrodes ?? []);
        if (sparse.Length == 0)
        {
            return;
        }

        double referenceWeight = draft.Options.AverageReference == false ? 0 : 1.0 / sparse.Length;
        double[,] filters = new double[sparse.Length, draft.Width];
        for (int output = 0; output < sparse.Length; output++)
        {
            filters[output, sparse[output]] = 1;
            foreach (int input in sparse)
            {
                filters[output, input] -= referenceWeight;
            }
        }

        var view = SpatialFilterSpec.From(filters);
        var tangent = new TangentSpec(RiemannSteps.ShrinkageFor(sparse.Length));
        BranchSpec[] copies = [.. draft.Branches.Select(branch => new BranchSpec([view, .. branch.Stages], tangent))];
        draft.Branches.AddRange(copies);
    }

    private static WeightPrior[] Priors(PipelineDraft draft)
    {
        if (draft.Electrodes is not { } electrodes)
        {
            int features = draft.Data.Trace(draft.Chain).Width;
            return [new WeightPrior([BranchPrior.Flat(features, share: 1)])];
        }

        string[] sparse = [.. MotorStrip.SparseView(electrodes).Select(i => electrodes[i])];
        IReadOnlyList<string>[] views = sparse.Length > 0 ? [electrodes, sparse] : [electrodes];
        return MotorPriors.For(views, bands: draft.Branches.Count / views.Length);
    }

    // No fold holds out a pooled trial, so all folds share this fit.
    private static LinearClassifier FitPool(PipelineDraft draft, TrainingSet pool, BayesianAverage trainer) =>
        pool.Once("pooled", draft.Chain, () =>
            trainer.Fit(pool.Examples(draft.Chain, draft.StrideHops), draft.Context)
        );

    /// <returns>Null if there is too little rest to learn from, or if rest is a class already.</returns>
    private static LinearClassifier? FitRestGate(PipelineDraft draft, WeightPrior[] priors)
    {
        List<float[][]> pieces = RestExamples.Pieces(draft.Data, draft.Chain, draft.StrideHops);
        if (pieces.Count < FewestRestPieces || draft.Options.RestClass is not null)
        {
            return null;
        }

        Examples trials = draft.Data.Examples(draft.Chain, draft.StrideHops);
        int[] labels = [.. Enumerable.Repeat(RestGate.Imagery, trials.Count)];
        var imagery = new Examples(trials.Features, labels, trials.Trials, ClassCount: 2);
        Examples examples = RestExamples.Append(imagery, pieces, RestGate.Rest);

        return new BayesianAverage(OnBothSides(priors)).Fit(examples, draft.Context).Scaled(GateSharpness);
    }

    // Imagery differs from rest mostly by changes that are the same on both sides.
    private static WeightPrior[] OnBothSides(WeightPrior[] priors) =>
        [.. priors.Select(prior => prior with { SymmetricGain = 1 / prior.SymmetricGain })];
}
