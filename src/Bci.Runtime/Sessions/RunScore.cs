using Bci.Core;
using Bci.Core.Scoring;

namespace Bci.Runtime.Sessions;

/// <summary>Scores a cued run trial by trial as it goes, by the rule that evaluate uses.</summary>
internal sealed class RunScore(double sampleRateHz, ModelDescription model)
{
    private readonly List<Decision> _decisions = [];
    private Trial? _trial;

    public Scorecard Card { get; } = new(model.Classes.Count);

    public int Trials => Card.Trials.Count;

    public int Right => Card.Trials.Count(trial => trial.Predicted == trial.Label);

    /// <summary>The trials in which the cursor reached the cued target.</summary>
    public int Hits { get; private set; }

    public void Begin(long cueSample, int label)
    {
        _trial = new Trial(cueSample, label);
        _decisions.Clear();
    }

    public void Add(in Decision decision)
    {
        if (_trial is not null && decision.State != DecisionState.Stale)
        {
            _decisions.Add(decision);
        }
    }

    /// <param name="reached">The class whose target the cursor reached, or -1.</param>
    public void End(int reached)
    {
        if (_trial is not null)
        {
            Card.Add("live", new CueSchedule(sampleRateHz, [_trial], [], 0), _decisions, model.WindowSeconds);
            Hits += reached == _trial.Label ? 1 : 0;
        }

        Abandon();
    }

    public void Abandon() => _trial = null;
}
