using Bci.Core.Scoring;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Results;

/// <summary>The trials of a live run so far, each predicted before anything had learned from it.</summary>
/// <remarks>The figures are running counts, since a service may score trials for weeks.</remarks>
/// <param name="keepsTrials">Whether each trial is kept in <see cref="Card"/>. For runs that have a last trial.</param>
internal sealed class RunScore(int classCount, int? restClass, bool keepsTrials)
{
    private readonly int[] _outcomeCounts = new int[Enum.GetValues<OutcomeKind>().Length];
    private long _windows;
    private long _rightWindows;

    /// <summary>By the rule that evaluate uses. Null unless the trials are kept.</summary>
    public Scorecard? Card { get; } = keepsTrials ? new(classCount, restClass) : null;

    /// <summary>Such trials are cut short, so their accuracy would contradict their hits in the summary.</summary>
    public bool EndsAtTarget { get; init; }

    public int Trials { get; private set; }

    public int Right { get; private set; }

    public double Accuracy => (double)Right / Trials;

    /// <inheritdoc cref="Scorecard.WindowAccuracy"/>
    public double WindowAccuracy => (double)_rightWindows / _windows;

    /// <summary>The trials in which the cursor reached the cued target.</summary>
    public int OnTarget { get; private set; }

    public int RestTrials => Count(OutcomeKind.Quiet) + Count(OutcomeKind.FalseCommand) + Count(OutcomeKind.Restless);

    public int ImageryTrials => _outcomeCounts.Sum() - RestTrials;

    public int Count(OutcomeKind kind) => _outcomeCounts[(int)kind];

    /// <param name="score">Null for a rest trial of a model that has no rest class.</param>
    public void Add(TrialOutcome outcome, TrialScore? score, bool onTarget)
    {
        _outcomeCounts[(int)outcome.Kind]++;
        if (score is not null)
        {
            Trials++;
            Right += score.Predicted == score.Label ? 1 : 0;
            _windows += score.Decisions;
            _rightWindows += score.RightDecisions;
            Card?.Add(score);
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
            parts.Add($"{Right} of {Trials} trials right ({Accuracy:0%})");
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
