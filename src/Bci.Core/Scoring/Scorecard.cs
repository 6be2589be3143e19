using Bci.Core.Signals;

namespace Bci.Core.Scoring;

/// <summary>The figures of a set of trials and rest periods. Cross-validation and evaluation both end here.</summary>
/// <remarks>A command is one as the outputs send it, after the dwell and the refractory time.</remarks>
public sealed class Scorecard
{
    private readonly List<TrialScore> _trials = [];
    private readonly int _classCount;
    private readonly int? _restClass;

    internal Scorecard(int classCount, int? restClass = null)
    {
        _classCount = classCount;
        _restClass = restClass;
    }

    public IReadOnlyList<TrialScore> Trials => _trials;

    public double Accuracy => Share(_trials, trial => trial.Predicted == trial.Label);

    /// <summary>Cohen's kappa.</summary>
    public double Kappa
    {
        get
        {
            double expected = 0;
            for (int k = 0; k < _classCount; k++)
            {
                expected += Share(_trials, trial => trial.Label == k) * Share(_trials, trial => trial.Predicted == k);
            }

            return expected == 1 ? 0 : (Accuracy - expected) / (1 - expected);
        }
    }

    /// <summary>The area under the ROC curve of each class against the others, averaged; NaN for one class.</summary>
    public double Auc =>
        Enumerable.Range(0, _classCount).Select(AucOf).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    /// <summary>The share of single decisions whose most probable class is the cued one.</summary>
    public double WindowAccuracy =>
        (double)_trials.Sum(trial => trial.RightDecisions) / _trials.Sum(trial => trial.Decisions);

    /// <summary>The share of imagery trials whose first command is the cued class.</summary>
    public double HitRate => Share(ImageryTrials, IsHit);

    /// <summary>The share of imagery trials whose first command is another class.</summary>
    public double WrongCommandRate => Share(ImageryTrials, trial => trial.FirstCommand >= 0 && !IsHit(trial));

    /// <summary>The share of a rest class's trials that got a command; NaN if there are none.</summary>
    public double RestTrialCommandRate =>
        Share(_trials.FindAll(trial => trial.Label == _restClass), trial => trial.FirstCommand >= 0);

    /// <summary>The mean time from cue to command over the hits; null without hits.</summary>
    public double? SecondsToDecision => _trials.Where(IsHit).Average(trial => trial.SecondsToCommand);

    public double RestMinutes { get; private set; }

    /// <summary>Commands in rest, from a second after imagery; null if no rest was marked.</summary>
    public double? FalseActivationsPerMinute => RestMinutes > 0 ? FalseActivations / RestMinutes : null;

    /// <summary>Wolpaw's information transfer rate, with one choice per 3.5 s and no pause between trials.</summary>
    public double BitsPerMinute
    {
        get
        {
            double right = Accuracy;
            if (right <= 1.0 / _classCount)
            {
                return 0;
            }

            double bits = Math.Log2(_classCount) + (right * Math.Log2(right));
            if (right < 1)
            {
                bits += (1 - right) * Math.Log2((1 - right) / (_classCount - 1));
            }

            return bits * 60 / Trial.EndSeconds;
        }
    }

    internal int FalseActivations { get; private set; }

    private List<TrialScore> ImageryTrials => _trials.FindAll(trial => trial.Label != _restClass);

    /// <summary>
    /// How many trials of class <paramref name="label"/> were taken for <paramref name="predicted"/>.
    /// </summary>
    public int Confusion(int label, int predicted) =>
        _trials.Count(trial => trial.Label == label && trial.Predicted == predicted);

    /// <param name="decisions">In order of their samples.</param>
    /// <param name="samples">Both ends are included.</param>
    internal static Decision[] Within(IReadOnlyList<Decision> decisions, (long First, long Last) samples)
    {
        (int first, int end) = SampleOrder.Between(decisions, decision => decision.Sample, samples);
        var within = new Decision[end - first];
        for (int i = first; i < end; i++)
        {
            within[i - first] = decisions[i];
        }

        return within;
    }

    /// <summary>Scores one recording.</summary>
    /// <param name="decisions">In order of their samples.</param>
    internal void Add(string recording, CueSchedule schedule, IReadOnlyList<Decision> decisions, double windowSeconds)
    {
        foreach (Trial trial in schedule.Trials)
        {
            if (TrialScore.From(recording, trial, schedule, decisions, windowSeconds) is { } score)
            {
                _trials.Add(score);
            }
        }

        foreach (RestPeriod rest in schedule.Rests)
        {
            Decision[] resting = Within(decisions, schedule.Resting(rest));
            FalseActivations += resting.Count(decision => decision.Command >= 0);
            RestMinutes += resting.Length * Hop.Seconds / 60;
        }
    }

    internal void Add(TrialScore trial) => _trials.Add(trial);

    private static bool IsHit(TrialScore trial) => trial.FirstCommand == trial.Label;

    private static double Share(List<TrialScore> trials, Func<TrialScore, bool> condition) =>
        (double)trials.Count(condition) / trials.Count;

    private double AucOf(int label)
    {
        ILookup<bool, double> scores = _trials.ToLookup(
            trial => trial.Label == label,
            trial => trial.MeanLogProbabilities[label] - trial.MeanLogProbabilities.Average()
        );
        return Roc.PairsInOrder(scores[true], scores[false]) / scores[true].Count() / scores[false].Count();
    }
}
