using Bci.Core.Signals;

namespace Bci.Core.Scoring;

/// <summary>The figures of a set of trials and rest periods. Cross-validation and evaluation both end here.</summary>
public sealed class Scorecard
{
    private readonly List<TrialScore> _trials = [];
    private readonly int _classCount;
    private int _falseActivations;

    internal Scorecard(int classCount) => _classCount = classCount;

    public IReadOnlyList<TrialScore> Trials => _trials;

    public double Accuracy => Share(trial => trial.Predicted == trial.Label);

    /// <summary>Cohen's kappa.</summary>
    public double Kappa
    {
        get
        {
            double expected = Enumerable
                .Range(0, _classCount)
                .Sum(k => Share(trial => trial.Label == k) * Share(trial => trial.Predicted == k));
            return expected == 1 ? 0 : (Accuracy - expected) / (1 - expected);
        }
    }

    /// <summary>The area under the ROC curve of each class against the rest, averaged; NaN if only one class occurs.</summary>
    public double Auc =>
        Enumerable.Range(0, _classCount).Select(AucOf).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    /// <summary>The share of single decisions whose most probable class is the cued one.</summary>
    public double WindowAccuracy =>
        (double)_trials.Sum(trial => trial.RightDecisions) / _trials.Sum(trial => trial.Decisions);

    /// <summary>The share of trials whose first command is the cued class.</summary>
    public double HitRate => Share(trial => trial.FirstCommand == trial.Label);

    /// <summary>The share of trials whose first command is another class.</summary>
    public double WrongCommandRate => Share(trial => trial.FirstCommand >= 0 && trial.FirstCommand != trial.Label);

    /// <summary>The mean time from cue to command over the hits; null without hits.</summary>
    public double? SecondsToDecision =>
        _trials.Where(trial => trial.FirstCommand == trial.Label).Average(trial => trial.SecondsToCommand);

    public double RestMinutes { get; private set; }

    /// <summary>Commands that begin in rest, or outlast their trial by far; null if no rest was marked.</summary>
    public double? FalseActivationsPerMinute => RestMinutes > 0 ? _falseActivations / RestMinutes : null;

    /// <summary>Wolpaw's information transfer rate at the trial accuracy, with one choice per 3.5 s and no pause between trials.</summary>
    public double BitsPerMinute =>
        Accuracy <= 1.0 / _classCount
            ? 0
            : 60
                / Trial.EndSeconds
                * (
                    Math.Log2(_classCount)
                    + (Accuracy * Math.Log2(Accuracy))
                    + (Accuracy < 1 ? (1 - Accuracy) * Math.Log2((1 - Accuracy) / (_classCount - 1)) : 0)
                );

    /// <summary>The number of trials of class <paramref name="label"/> that were taken for <paramref name="predicted"/>.</summary>
    public int Confusion(int label, int predicted) =>
        _trials.Count(trial => trial.Label == label && trial.Predicted == predicted);

    /// <summary>Scores one recording.</summary>
    /// <param name="decisions">In order of their samples.</param>
    internal void Add(string recording, CueSchedule schedule, IReadOnlyList<Decision> decisions, double windowSeconds)
    {
        foreach (Trial trial in schedule.Trials)
        {
            if (Within(decisions, schedule.Scored(trial, windowSeconds)) is { Length: > 0 } scored)
            {
                _trials.Add(TrialScore.From(recording, trial, scored, schedule.SampleRateHz));
            }
        }

        foreach (RestPeriod rest in schedule.Rests)
        {
            Decision[] resting = Within(decisions, schedule.Scored(rest, windowSeconds));
            _falseActivations += CountActivations([.. resting.Select(decision => decision.ClassIndex)]);
            RestMinutes += resting.Length * Hop.Seconds / 60;
        }
    }

    /// <param name="commands">The class of each decision of one rest period, or -1 where it is no command.</param>
    internal static int CountActivations(ReadOnlySpan<int> commands)
    {
        // A command that is on when rest begins belongs to the trial before, unless it goes on for this long.
        const int LongestCarryOverHops = Hop.PerSecond;
        int count =
            commands.Length > LongestCarryOverHops
            && commands[0] >= 0
            && !commands[..LongestCarryOverHops].ContainsAnyExcept(commands[0])
                ? 1
                : 0;
        for (int i = 1; i < commands.Length; i++)
        {
            count += commands[i] >= 0 && commands[i] != commands[i - 1] ? 1 : 0;
        }

        return count;
    }

    internal static Decision[] Within(IReadOnlyList<Decision> decisions, (long First, long Last) samples)
    {
        (int first, int end) = SampleOrder.Between(decisions, decision => decision.Sample, samples);
        return [.. decisions.Take(first..end)];
    }

    private double Share(Func<TrialScore, bool> condition) => (double)_trials.Count(condition) / _trials.Count;

    private double AucOf(int label)
    {
        ILookup<bool, double> scores = _trials.ToLookup(
            trial => trial.Label == label,
            trial => trial.MeanLogProbabilities[label] - trial.MeanLogProbabilities.Average()
        );
        return Roc.PairsInOrder(scores[true], scores[false]) / scores[true].Count() / scores[false].Count();
    }
}
