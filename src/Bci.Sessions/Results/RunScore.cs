using Bci.Core.Scoring;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Results;

/// <summary>The trials of a live run so far, each predicted before anything had learned from it.</summary>
internal sealed class RunScore(int classCount, int? restClass)
{
    private readonly List<TrialOutcome> _outcomes = [];

    /// <summary>By the rule that evaluate uses.</summary>
    public Scorecard Card { get; } = new(classCount, restClass);

    /// <summary>Such trials are cut short, so their accuracy would contradict their hits in the summary.</summary>
    public bool EndsAtTarget { get; init; }

    public int Trials => Card.Trials.Count;

    public int Right => Card.Trials.Count(trial => trial.Predicted == trial.Label);

    /// <summary>The trials in which the cursor reached the cued target.</summary>
    public int OnTarget { get; private set; }

    public int RestTrials => Count(OutcomeKind.Quiet) + Count(OutcomeKind.FalseCommand) + Count(OutcomeKind.Restless);

    public int ImageryTrials => _outcomes.Count - RestTrials;

    public int Count(OutcomeKind kind) => _outcomes.Count(outcome => outcome.Kind == kind);

    /// <param name="score">Null for a rest trial of a model that has no rest class.</param>
    public void Add(TrialOutcome outcome, TrialScore? score, bool onTarget)
    {
        _outcomes.Add(outcome);
        if (score is not null)
        {
            Card.Add(score);
        }

        if (onTarget)
        {
            OnTarget++;
        }
    }

    /// <summary>Such as "7 of 10 right; 6 hits, 2 wrong". Empty before the first trial.</summary>
    public string Summary()
    {
        List<string> parts = [];
        if (Trials > 0 && !EndsAtTarget)
        {
            parts.Add($"{Right} of {Trials} trials right ({Card.Accuracy:0%})");
        }

        if (ImageryTrials > 0)
        {
            parts.Add($"{Count(OutcomeKind.Hit)} hit, {Count(OutcomeKind.Wrong)} wrong");
        }

        if (RestTrials > 0)
        {
            parts.Add($"{Count(OutcomeKind.Quiet)} of {RestTrials} rest trials quiet");
        }

        return string.Join("; ", parts);
    }
}
