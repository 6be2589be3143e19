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
    private ModelDescription _model;
    private Tuning _tuning;
    private ControlView _view;
    private DecisionEvent? _latest;
    private DecisionEvent? _lastCommand;
    private FinishedTrial? _lastTrial;

    public RunControl(
        RunPlan plan,
        Tuning tuning,
        RunParts parts,
        IReadOnlyList<ClassView> classes,
        OperatorChoices choices,
        SessionHub hub
    )
    {
        _plan = plan;
        _tuning = tuning;
        _parts = parts;
        _choices = choices;
        _model = plan.Model!.Description;
        double rateHz = parts.Signal.SampleRateHz;
        var cues = new CueReader(_model, (long)(parts.TrialSeconds * rateHz), parts.ModelClasses);
        _trials = new TrialTracker(_model, classes, cues, plan.Protocol, rateHz) { Counts = !plan.StartsBlank };
        _swapper = new ModelSwapper(parts.Pipeline, hub, plan, parts.Memory);
        _view = Tuner.Describe(tuning, parts.StartsArmed, _model, parts.Signal);
        if (Tuner.TimingWarning(tuning, _model) is { } warning)
        {
            parts.Pipeline.Tell(warning);
        }
    }

    /// <summary>Raised for each trial that has ended and counts.</summary>
    public event Action<FinishedTrial>? TrialFinished;

    public RunScore Score => _trials.Score;

    public string ControlName => ControlText.NameOf(_tuning, _model);

    public ModelSwapper Swapper => _swapper;

    /// <returns>False for a request that is none of its business.</returns>
    /// <exception cref="BadInputException">It cannot be followed. The run goes on as it was.</exception>
    public bool Take(SessionRequest request)
    {
        switch (request)
        {
            case TuningRequest change:
                _tuning = Tuner.Apply(change, _tuning, _model, _parts.Signal);
                _choices.Tuning = _tuning;
                _parts.Pipeline.Tune(_tuning);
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
            Target = hasProtocol && !showsOutcome ? scene.Target : _trials.Target,
            ShowsFeedback = _latest is not null && isTime,
            Obstacle = Obstacle(),
            Cursor = _trials.Cursor.Position,
            Reached = _trials.Cursor.Reached,
            Commanded = IsRecent(_lastCommand?.Decision.Sample, CommandShownSeconds) ? _lastCommand!.Value.Command : -1,
            Outcome = showsOutcome ? _lastTrial!.Outcome : null,
        };
    }

    public void Dispose() => _swapper.Dispose();

    private void Describe(bool armed) => _view = Tuner.Describe(_tuning, armed, _model, _parts.Signal);

    private bool IsRecent(long? sample, double seconds) =>
        _latest?.Decision.Sample - sample < seconds * _parts.Signal.SampleRateHz;

    private string Obstacle() =>
        _latest?.Decision.State switch
        {
            DecisionState.Artifact => "Movement or a bad electrode is hiding the signal. Keep still.",
            DecisionState.Settling => "One moment: the signal is settling.",
            DecisionState.Stale => "No signal is arriving.",
            _ when _plan.StartsBlank && _swapper.Swaps == 0 => "The feedback starts after the first trials.",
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
    }
}
