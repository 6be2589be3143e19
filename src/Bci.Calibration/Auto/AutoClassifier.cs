using Bci.Calibration.Classifiers;
using Bci.Calibration.Population;
using Bci.Calibration.Steps;
using Bci.Calibration.Training;
using Bci.Core.Control;
using Bci.Core.Features;
using Bci.Core.Stages;

namespace Bci.Calibration.Auto;

/// <summary>Fits the classifier of the default decoder, and of a refined model, to the draft's chain.</summary>
internal static class AutoClassifier
{
    // A switch has 3 s or more to answer and no wrong class to avoid, so it gains from a longer average.
    private const double SwitchSmoothingSeconds = 0.6;
    public const double SwitchBaselineSeconds = 30;

    // The windows to learn from are held in memory. Beyond an hour of a dense cap, they are taken half a second apart.
    private const long MostDenseValues = 100_000_000;
    private const int UsualStrideHops = 2;
    private const int LongStrideHops = 8;

    // Other people say less about a person than that person's earlier days do.
    private static readonly double[] PopulationScales = [0, 0.12, 0.25, 0.5];

    /// <param name="start">Another model's classifier. It, the pool and other people are the prior mean.</param>
    public static void Fit(PipelineDraft draft, LinearClassifier? start)
    {
        bool isLong = draft.Data.Trace(draft.Chain, draft.NeedsEveryHop).ValueCount > MostDenseValues;
        draft.StrideHops = isLong || draft.Options.ThinsWindows ? LongStrideHops : UsualStrideHops;
        FeatureLayout? layout = LayoutOf(draft);
        WeightPrior[] priors = Priors(draft, layout);
        OtherPeople? others = OtherPeopleFor(draft, layout);
        start = LearnPool(draft, new BayesianAverage(priors[..1], start));
        if (draft.Options.RestClass is not null && draft.Data.Classes.Count == 2)
        {
            draft.Classifier = ImageryDetection.FitSwitch(draft, others, start);
            draft.Decision = draft.Decision with
            {
                SmoothingSeconds = SwitchSmoothingSeconds,
                Baseline = new BaselineSpec(SwitchBaselineSeconds),
            };
            return;
        }

        var average = new BayesianAverage(priors, start);
        if (start is null && others?.Classifier(draft.Data.Classes) is { } typical)
        {
            average = new BayesianAverage(priors, typical) { StartScales = PopulationScales };
        }

        Examples examples = draft.Examples();
        LinearClassifier classes = ScoreScale.Standardise(average.Fit(examples, draft.Context), examples.Features);
        bool restIsClass = draft.Options.RestClass is not null;
        LinearClassifier? gate = restIsClass ? null : ImageryDetection.FitGate(draft, examples, others);
        draft.Classifier = gate is null ? classes : new RestGate(classes, gate);
    }

    /// <returns>Null unless the features are those of <see cref="AutoStep"/> on known electrodes.</returns>
    public static FeatureLayout? LayoutOf(PipelineDraft draft)
    {
        if (draft.Electrodes is not { } electrodes)
        {
            return null;
        }

        string[] sparse = [.. MotorStrip.SparseView(electrodes).Select(i => electrodes[i])];
        IReadOnlyList<string>[] views = sparse.Length > 0 ? [electrodes, sparse] : [electrodes];
        IEnumerable<BandPassSpec> filters = draft.Branches.SelectMany(branch => branch.Stages).OfType<BandPassSpec>();
        Band[] bands = [.. filters.Select(filter => new Band(filter.LowHz, filter.HighHz))];
        return new FeatureLayout(views, bands[..(bands.Length / views.Length)]);
    }

    private static WeightPrior[] Priors(PipelineDraft draft, FeatureLayout? layout)
    {
        if (layout is not null)
        {
            WeightPrior[] priors = MotorPriors.For(layout.Views, layout.Bands.Count);
            return draft.Options.UseMotorPriors ? priors : priors[^1..];
        }

        int features = draft.Data.Trace(draft.Chain).Width;
        return [new WeightPrior([BranchPrior.Flat(features, share: 1)])];
    }

    // A model from a pool alone is for people who are not in it, and they could be in the population prior unnoticed.
    private static OtherPeople? OtherPeopleFor(PipelineDraft draft, FeatureLayout? layout)
    {
        IReadOnlyList<Run> runs = draft.Data.Runs;
        bool isPlaced = layout is not null && MotorStrip.HasPositions(layout.Views[0]);
        if (!isPlaced || !draft.Options.UsePopulation || runs.All(run => run.Pooled))
        {
            return null;
        }

        return draft.Data.Once("other people", draft.Chain, () =>
        {
            IEnumerable<Fingerprint> recordings = runs.Select(run => run.Fingerprint).OfType<Fingerprint>();
            return new OtherPeople(PopulationPrior.Shipped.Without([.. recordings, .. draft.Options.LeftOut]), layout!);
        });
    }

    /// <summary>Takes the pooled trials out of the draft, unless there are no others.</summary>
    /// <returns>The trainer's fit to them, or else its start.</returns>
    private static LinearClassifier? LearnPool(PipelineDraft draft, BayesianAverage trainer)
    {
        TrainingSet data = draft.Data;
        RunTrial[] pooled = [.. data.Trials.Where(trial => data.Runs[trial.Run].Pooled)];
        if (pooled.Length == 0 || pooled.Length == data.Trials.Count)
        {
            return trainer.Start;
        }

        draft.Data = data with { Trials = [.. data.Trials.Except(pooled)] };
        TrainingSet pool = data with { Trials = pooled };

        // No fold holds out a pooled trial, so all folds share this fit.
        return pool.Once("pooled", draft.Chain, () =>
            trainer.Fit(pool.Examples(draft.Chain, draft.StrideHops), draft.Context)
        );
    }
}
