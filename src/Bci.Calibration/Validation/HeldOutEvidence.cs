using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;

namespace Bci.Calibration.Validation;

/// <summary>Collects and scores the controller's decisions on what the folds held out.</summary>
internal static class HeldOutEvidence
{
    private const double LeastProbability = 1e-30;

    /// <param name="specOf">The controller's settings for each fold.</param>
    public static Scorecard Score(
        IReadOnlyList<HeldOutRun> runs,
        Func<int, DecisionSpec> specOf,
        int classCount,
        Tuning? tuning = null
    )
    {
        var card = new Scorecard(classCount, specOf(0).RestClass);
        foreach (HeldOutRun run in runs)
        {
            List<Decision> decisions = run.Decide(specOf(run.Fold), classCount, tuning);
            card.Add(run.Run.Name, run.Schedule, decisions, run.WindowSeconds);
        }

        return card;
    }

    /// <summary>For each trial, the evidence [decision][class] of its trusted, scored decisions.</summary>
    public static List<(int Label, double[][] Evidence)> OfTrials(
        IReadOnlyList<HeldOutRun> runs,
        DecisionSpec spec,
        int classCount
    )
    {
        List<(int, double[][])> trials = [];
        foreach (HeldOutRun run in runs)
        {
            List<Decision> decisions = run.Decide(spec, classCount);
            foreach (Trial trial in run.Schedule.Trials)
            {
                Decision[] scored = Scorecard.Within(decisions, run.Schedule.Scored(trial, run.WindowSeconds));
                IEnumerable<Decision> trusted = scored.Where(decision => decision.IsTrusted);
                trials.Add((trial.Label, [.. trusted.Select(decision => CentredLogs(decision.Probabilities))]));
            }
        }

        return trials;
    }

    /// <summary>The trusted decisions in rest.</summary>
    public static List<Decision> AtRest(IReadOnlyList<HeldOutRun> runs, DecisionSpec spec, int classCount)
    {
        List<Decision> resting = [];
        foreach (HeldOutRun run in runs)
        {
            List<Decision> decisions = run.Decide(spec, classCount);
            foreach (RestPeriod rest in run.Schedule.Rests)
            {
                resting.AddRange(Scorecard.Within(decisions, run.Schedule.Resting(rest)));
            }
        }

        return resting.FindAll(decision => decision.IsTrusted);
    }

    /// <summary>The evidence for each class: its log-probability less the mean of all.</summary>
    public static double[] CentredLogs(ReadOnlySpan<float> probabilities)
    {
        double[] logs = new double[probabilities.Length];
        for (int k = 0; k < logs.Length; k++)
        {
            logs[k] = Math.Log(Math.Max(probabilities[k], LeastProbability));
        }

        double mean = logs.Average();
        return Array.ConvertAll(logs, log => log - mean);
    }
}
