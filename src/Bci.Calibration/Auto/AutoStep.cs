using Bci.Calibration.Classifiers;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Core.Features;

namespace Bci.Calibration.Auto;

/// <summary>The default decoder: a recentred filter-bank tangent space on the motor strip, and a Bayesian average of linear classifiers.</summary>
internal static class AutoStep
{
    // Low mu, high mu, low beta, high beta, and two wide bands whose power is steadier.
    private static readonly Band[] Bank = [new(8, 11), new(10, 14), new(13, 20), new(20, 30), new(9, 15), new(8, 30)];

    public static void Fit(PipelineDraft draft)
    {
        // The mean of short windows' logarithms is less swayed by a burst than the logarithm of one long window.
        draft.WindowSeconds = 0.5;
        draft.Decision = draft.Decision with { SmoothingSeconds = 0.5 };
        RiemannSteps.AddBank(draft, Bank);
        Train(draft, start: null);
    }

    /// <summary>Sets the classifier for the draft's chain. Pooled recordings are learned first, and the person's trials refine that.</summary>
    public static void Train(PipelineDraft draft, LinearClassifier? start)
    {
        draft.StrideHops = 2;
        TrainingSet data = draft.Data;
        int features = data.Trace(draft.Chain).Width, bands = draft.Branches.Count;
        bool tangentAtElectrodes = draft.AtElectrodes && draft.Branches.All(branch => branch.Features is TangentSpec) && features == bands * TangentSpec.Pairs(data.Channels.Count).Length;
        WeightPrior[] priors = tangentAtElectrodes ? MotorPriors.For(data.Channels, bands) : [WeightPrior.Flat(features, 1)];

        RunTrial[] pooled = [.. data.Trials.Where(trial => data.Runs[trial.Run].Pooled)];
        if (pooled.Length > 0 && pooled.Length < data.Trials.Count)
        {
            Examples others = (data with { Trials = pooled }).Examples(draft.Chain, draft.StrideHops);
            start = (LinearClassifier)new BayesianAverage(priors[..1], start).Fit(others, draft.Context);
            draft.Data = data with { Trials = [.. data.Trials.Except(pooled)] };
        }

        draft.Trainer = new BayesianAverage(priors, start);
    }
}
