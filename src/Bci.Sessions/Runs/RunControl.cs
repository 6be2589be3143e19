using System.Diagnostics.CodeAnalysis;
using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime.Events;
using Bci.Runtime.Outputs;
using Bci.Sessions.Hosting;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Results;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Runs;

/// <summary>The part of a run that needs a model: feedback, trials' outcomes, arming, tuning and swapping.</summary>
internal sealed class RunControl : IDisposable
{
    private const double CommandShownSeconds = 0.6;
    private const double OutcomeShownSeconds = 1.5;

    private readonly RunPlan _plan;
    private readonly RunParts _parts;
    private readonly OperatorChoices _choices;
    private readonly TrialTracker _trials;
    private readonly ModelSwapper _swapper;
    private readonly Staircase? _staircase;
    private readonly Action<string> _mark;
    private ModelDescription _model;
    private Tuning _tuning;
    private ControlView _view;
    private DecisionEvent? _latest;
    private DecisionEvent? _lastCommand;
    private FinishedTrial? _lastTrial;

    /// <param name="mark">Marks a label at this moment.</param>
    public RunControl(
        RunPlan plan,
        RunParts parts,
        IReadOnlyList<ClassView> classes,
        OperatorChoices choices,
        SessionHub hub,
        Action<string> mark
    )
    {
        _plan = plan;
        _tuning = parts.Tuning;
        _mark = mark;
        _parts = parts;
        _choices = choices;
        _model = plan.Model!.Description;
        double rateHz = parts.Signal.SampleRateHz;
        var cues = new CueReader(_model, (long)(parts.TrialSeconds * rateHz), parts.ModelClasses);
        bool hasLastTrial = plan.Protocol is not null || plan.Outside is not null;
        _trials = new TrialTracker(_model, classes, cues, plan.Protocol, rateHz, keepsTrials: hasLastTrial)
        {
            Counts = !plan.StartsBlank,
        };
        _swapper = new ModelSwapper(parts.Pipeline, hub, plan, parts.Memory);
        Describe(parts.StartsArmed);
        if (plan.Protocol?.Difficulty is { } difficulty)
        {
            _staircase = new Staircase(difficulty, choices.Level);
            ApplyLevel(_staircase);
        }

        if (Tuner.TimingWarning(_tuning, _model) is { } warning)
        {
            parts.Pipeline.Tell(warning);
        }
    }

    /// <summary>Raised for each trial that has ended and counts.</summary>
    public event Action<FinishedTrial>? TrialFinished;

    public RunScore Score => _trials.Score;

    public string ControlName => ControlText.NameOf(_tuning, _model);

    public ModelSwapper Swapper => _swapper;

    public int? Level => _staircase?.Level;

    /// <summary>The operator's tuning at the person's level.</summary>
    private Tuning TuningInUse => _staircase?.Apply(_tuning, _model.Classes.Count, _model.RestClass) ?? _tuning;

    /// <returns>False for a request that is none of its business.</returns>
    /// <exception cref="BadInputException">It cannot be followed. The run goes on as it was.</exception>
    public bool Take(SessionRequest request)
    {
        switch (request)
        {
            case (TuningRequest and not DropChannel) or SwapModelRequest when _parts.IsBlinded:
                throw new WrongMomentException(
                    "A blinded run can only drop channels. Any other change would show in one arm alone."
                );
            case TuningRequest change:
                _tuning = RequireAllowed(Tuner.Apply(change, _tuning, _model, _parts.Signal));
                _choices.Tuning = _tuning;
                _parts.Pipeline.Tune(TuningInUse);
                Describe(_view.Armed);
                return true;
            case SwapModelRequest swap:
                _swapper.Load(swap.Path);
                return true;
            default:
                return false;
        }
    }

    public void Take(Marker marker) => Report(_trials.Add(marker));

    public void Take(in DecisionEvent decision)
    {
        _latest = decision;
        if (decision.Command >= 0)
        {
            _lastCommand = decision;
        }

        _trials.UsesCursor = _choices.Task == FeedbackTask.Cursor;
        Report(_trials.Add(decision.Decision));
    }

    /// <returns>Whether that is a change.</returns>
    public bool SetArmed(bool armed)
    {
        if (armed == _view.Armed)
        {
            return false;
        }

        if (armed)
        {
            _parts.Pipeline.Arm();
        }
        else
        {
            _parts.Pipeline.Disarm();
        }

        Describe(armed);
        return true;
    }

    /// <summary>Lets a model that is ready take over, unless a trial is under way.</summary>
    public void SwapBetweenTrials()
    {
        if (_trials.Target < 0 && _swapper.TakeOver() is { } model)
        {
            _model = model;
            _trials.Counts = true;
            Describe(_view.Armed);
        }
    }

    public void AbandonTrial() => _trials.Abandon();

    /// <summary>A trial that the end of the run cuts short counts with the decisions that it has.</summary>
    public void FinishTrial() => _trials.Finish();

    /// <summary>Adds the feedback to what the cues show.</summary>
    public SessionSnapshot Show(SessionSnapshot scene)
    {
        bool hasProtocol = scene.Phase is not null;
        bool isTime = !hasProtocol || scene.Phase == CuePhase.Imagery;
        bool isNextTrial = scene.Phase is CuePhase.Fixation or CuePhase.Beep or CuePhase.Cue;
        bool showsOutcome =
            !isNextTrial
            && _trials.Counts
            && _trials.Target < 0
            && IsRecent(_lastTrial?.EndSample, OutcomeShownSeconds);
        return scene with
        {
            Latest = _latest,
            Control = _view,
            Level = Level,
            Target = hasProtocol && !showsOutcome ? scene.Target : _trials.Target,
            ShowsFeedback = _latest is not null && isTime,
            Obstacle = Obstacle(scene.Presentation.Texts),
            Cursor = _trials.Cursor.Position,
            Reached = _trials.Cursor.Reached,
            Commanded = IsRecent(_lastCommand?.Decision.Sample, CommandShownSeconds) ? _lastCommand!.Value.Command : -1,
            Outcome = showsOutcome ? _lastTrial!.Outcome : null,
        };
    }

    public void Dispose() => _swapper.Dispose();

    [MemberNotNull(nameof(_view))]
    private void Describe(bool armed)
    {
        _view = Tuner.Describe(TuningInUse, armed, _model, _parts.Signal);
        if (_parts.IsBlinded)
        {
            // Its probabilities are not the decoder's, so no threshold applies to them.
            double[] none = [.. _view.Thresholds.Select(_ => double.NaN)];
            _view = _view with { Name = $"{_view.Name}, blinded", Thresholds = none, IsBlinded = true };
        }
        else if (Level is { } level)
        {
            ControlView own = Tuner.Describe(_tuning, armed, _model, _parts.Signal);
            _view = own with { Name = $"{own.Name}, level {level}", Thresholds = _view.Thresholds };
        }
    }

    private Tuning RequireAllowed(Tuning tuning)
    {
        if (_plan.Protocol is { } protocol && protocol.Impose(tuning) != tuning)
        {
            string imposed = Protocol.Describe(_tuning.Control, _tuning.Limit);
            throw new WrongMomentException($"This run's protocol sets {imposed}. Use another protocol to change that.");
        }

        return tuning;
    }

    // A rest trial without a command says nothing of how hard the movement is.
    private void FollowPerson(Staircase staircase, OutcomeKind outcome)
    {
        if (outcome is OutcomeKind.Quiet or OutcomeKind.Restless or OutcomeKind.Spoiled || !_view.Armed)
        {
            return;
        }

        int before = staircase.Level;
        staircase.Count(wasTooEasy: outcome is OutcomeKind.Hit or OutcomeKind.FalseCommand);
        _choices.Level = staircase.ExactLevel;
        if (staircase.Level != before)
        {
            ApplyLevel(staircase);
        }
    }

    // The tuning is the event that a replay obeys. The marker only informs.
    private void ApplyLevel(Staircase staircase)
    {
        _parts.Pipeline.Tune(TuningInUse);
        _trials.Cursor.Gain = (float)staircase.CursorGain;
        _mark($"{Staircase.MarkerPrefix}{staircase.Level}");
        Describe(_view.Armed);
    }

    private bool IsRecent(long? sample, double seconds) =>
        _latest?.Decision.Sample - sample < seconds * _parts.Signal.SampleRateHz;

    private string Obstacle(ParticipantTexts texts) =>
        _latest?.Decision.State switch
        {
            DecisionState.Artifact => texts.Artifact,
            DecisionState.Settling => texts.Settling,
            DecisionState.Stale => texts.Stale,
            _ when _plan.StartsBlank && _swapper.Swaps == 0 => texts.NoFeedbackYet,
            _ => "",
        };

    private void Report(FinishedTrial? trial)
    {
        if (trial is null)
        {
            return;
        }

        _lastTrial = trial;
        _swapper.Count(trial);
        if (_trials.Counts)
        {
            TrialFinished?.Invoke(trial);
        }

        if (_staircase is not null)
        {
            FollowPerson(_staircase, trial.Outcome.Kind);
        }
    }
}
