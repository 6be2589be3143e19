using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Runtime.Events;
using Bci.Sessions.Protocols;
using Bci.Sessions.Results;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Runs;

/// <summary>A trial that has ended.</summary>
/// <param name="EndedEarly">Whether it ended at its target.</param>
internal sealed record FinishedTrial(TrialOutcome Outcome, long EndSample, bool EndedEarly);

/// <summary>Follows a run's trials, whoever cues them, and scores each. It counts samples and has no clock.</summary>
internal sealed class TrialTracker
{
    // A marker may find its sample this long after the decisions that follow it.
    private const int KeptHops = 5 * Hop.PerSecond;
    private const double RestOnTargetSeconds = 0.6;

    private readonly ModelDescription _model;
    private readonly IReadOnlyList<ClassView> _classes;
    private readonly Protocol? _protocol;
    private readonly CueReader _cues;
    private readonly RepeatedCues _repeats;
    private readonly CueSchedule _timing;
    private readonly List<Decision> _decisions = [];
    private Trial? _trial;
    private long _endSample;
    private long _reachedSample;

    /// <param name="protocol">Null if the cues, if any, come from a marker stream.</param>
    /// <param name="keepsTrials">Whether the score keeps each trial, and not only counts.</param>
    public TrialTracker(
        ModelDescription model,
        IReadOnlyList<ClassView> classes,
        CueReader cues,
        Protocol? protocol,
        double sampleRateHz,
        bool keepsTrials
    )
    {
        _model = model;
        _classes = classes;
        _cues = cues;
        _repeats = new RepeatedCues(sampleRateHz);
        _protocol = protocol;
        _timing = new CueSchedule(sampleRateHz, [], [], 0);
        Cursor = new Cursor(classes);
        Score = new RunScore(model.Classes.Count, model.RestClass, keepsTrials)
        {
            EndsAtTarget = protocol is { EndAtTarget: true },
        };
    }

    public RunScore Score { get; }

    public Cursor Cursor { get; }

    /// <summary>Whether the cursor, rather than a command, says how a trial ends.</summary>
    public bool UsesCursor { get; set; }

    /// <summary>False while the model knows nothing yet, so that its trials say nothing about it.</summary>
    public bool Counts { get; set; } = true;

    /// <summary>The class of the trial under way, or -1.</summary>
    public int Target => _trial?.Label ?? -1;

    /// <returns>The trial that this marker has ended, if it has.</returns>
    public FinishedTrial? Add(Marker marker)
    {
        if (_cues.IsRepeat(marker, _repeats))
        {
            return null;
        }

        if (marker.IsGap || marker.Label == Marker.VoidLabel)
        {
            if (_trial is { } trial && marker.Sample > trial.Sample)
            {
                Abandon();
            }

            return null;
        }

        int cued = ClassOf(marker.Label);
        if (cued < 0)
        {
            // Our own trials last as long as the protocol says, whenever the next frame was shown.
            if (_protocol is null && _trial is not null && _cues.EventOf(marker) is not null)
            {
                _endSample = Math.Min(_endSample, marker.Sample);
            }

            return null;
        }

        FinishedTrial? earlier = Finish();
        _trial = new Trial(marker.Sample, cued);
        _endSample = marker.Sample + Samples(_protocol?.ImagerySeconds ?? Controller.TrialSeconds);
        Cursor.Reset();
        return earlier;
    }

    /// <returns>The trial that this decision has ended, if it has.</returns>
    public FinishedTrial? Add(in Decision decision)
    {
        if (decision.State == DecisionState.Stale)
        {
            return null;
        }

        if (_trial is null)
        {
            Keep(decision);
            MoveFreely(decision);
            return null;
        }

        if (decision.Sample > _endSample)
        {
            FinishedTrial? finished = Finish();
            Keep(decision);
            return finished;
        }

        _decisions.Add(decision);

        // Until the arrow has gone, the window mostly holds the signal from before the cue.
        if (decision.Sample >= _trial.Sample + Samples(_protocol?.CueSeconds ?? CuedChoice.StartSeconds))
        {
            Cursor.Advance(decision);
        }

        bool isAnswer = decision.Command >= 0 && decision.Sample >= _timing.Answering(_trial).First;
        bool atTarget = UsesCursor ? Cursor.Reached >= 0 : isAnswer;
        if (_protocol is { EndAtTarget: true } && atTarget)
        {
            _trial = _trial with
            {
                EndSample = decision.Sample < _timing.Scored(_trial, 0).Last ? decision.Sample : null,
            };
            _endSample = decision.Sample;
            return Finish(endedEarly: true);
        }

        return null;
    }

    /// <summary>Scores the trial under way with the decisions that it has.</summary>
    /// <returns>Null if there is none, or if it has no decision within its imagery.</returns>
    public FinishedTrial? Finish(bool endedEarly = false)
    {
        if (_trial is not { } trial)
        {
            return null;
        }

        _trial = null;
        if (TrialScore.From("live", trial, _timing, _decisions, _model.WindowSeconds) is not { } score)
        {
            return null;
        }

        Decision[] during = Scorecard.Within(_decisions, (_timing.Answering(trial).First, _endSample));
        var outcome = new TrialOutcome(Judge(score, during), _classes[trial.Label].Name)
        {
            Texts = _protocol?.Texts ?? ParticipantTexts.English,
        };
        if (Counts)
        {
            Score.Add(
                outcome,
                trial.Label < _model.Classes.Count ? score : null,
                onTarget: Cursor.Reached == trial.Label
            );
        }

        return new FinishedTrial(outcome, _endSample, endedEarly);
    }

    public void Abandon() => _trial = null;

    private int ClassOf(string label)
    {
        int cued = _cues.ClassOf(label);
        bool isExtraRestTrial = cued < 0 && label == MarkerLabels.RestTrial && _classes[^1].IsRest;
        return isExtraRestTrial ? _classes.Count - 1 : cued;
    }

    private OutcomeKind Judge(TrialScore score, Decision[] during)
    {
        int commanded = during.Select(decision => decision.Command).FirstOrDefault(command => command >= 0, -1);
        int chosen = UsesCursor ? Cursor.Reached : commanded;

        // Such a protocol withholds every command at rest, so only the evidence can tell.
        bool isWithheld = _protocol?.Commands == CommandLimit.CuedClass && score.Label == _model.RestClass;
        if (isWithheld && chosen < 0 && score.Predicted != score.Label)
        {
            return OutcomeKind.Restless;
        }

        if (_classes[score.Label].IsRest)
        {
            return chosen < 0 ? OutcomeKind.Quiet : OutcomeKind.FalseCommand;
        }

        if (chosen >= 0)
        {
            return chosen == score.Label ? OutcomeKind.Hit : OutcomeKind.Wrong;
        }

        if (2 * during.Count(decision => decision.IsTrusted) < during.Length)
        {
            return OutcomeKind.Spoiled;
        }

        return score.Predicted == score.Label ? OutcomeKind.LeanedRight : OutcomeKind.LeanedWrong;
    }

    private void Keep(in Decision decision)
    {
        if (_decisions.Count > 2 * KeptHops)
        {
            _decisions.RemoveRange(0, _decisions.Count - KeptHops);
        }

        _decisions.Add(decision);
    }

    // Without a protocol, the cursor rests on a target for a moment and then starts again from the centre.
    private void MoveFreely(in Decision decision)
    {
        if (_protocol is not null)
        {
            return;
        }

        if (Cursor.Reached < 0)
        {
            Cursor.Advance(decision);
            _reachedSample = decision.Sample;
        }
        else if (decision.Sample - _reachedSample > Samples(RestOnTargetSeconds))
        {
            Cursor.Reset();
        }
    }

    private long Samples(double seconds) => (long)(seconds * _timing.SampleRateHz);
}
