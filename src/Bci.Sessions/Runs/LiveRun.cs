using Bci.Core;
using Bci.Core.Scoring;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Sessions.Hosting;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Results;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Runs;

/// <summary>
/// The loop of one run, on the session's thread. It only reads from the pipeline, so it delays no decision.
/// </summary>
internal sealed class LiveRun : IDisposable
{
    private const double StatusSeconds = 0.25;
    private const double CheckPatienceSeconds = 3;

    private readonly RunPlan _plan;
    private readonly RunParts _parts;
    private readonly LivePipeline _pipeline;
    private readonly SessionOutputs _outputs;
    private readonly OperatorChoices _choices;
    private readonly SessionHub _hub;
    private readonly double _budgetMs;
    private readonly CuePresenter? _presenter;
    private readonly RunControl? _control;
    private readonly OutsideTraining? _outside;
    private readonly StatusMeter _meter;
    private readonly SessionSnapshot _scene;
    private OperatorStatus _status = new();
    private double _statusSeconds = double.NegativeInfinity;
    private bool _paused;
    private bool _isSteered;
    private bool _toldOfRepeats;
    private bool _wasQuit;
    private bool _isOver;
    private bool _wantsToGoOn;

    public LiveRun(
        RunPlan plan,
        RunParts parts,
        SessionOutputs outputs,
        OperatorChoices choices,
        SessionHub hub,
        double budgetMs
    )
    {
        _plan = plan;
        _parts = parts;
        _pipeline = parts.Pipeline;
        _outputs = outputs;
        _choices = choices;
        _hub = hub;
        _budgetMs = budgetMs;
        _meter = new StatusMeter(_pipeline, parts.Signal, parts.Recorder, budgetMs);
        bool hasTask = plan.Model is not null || plan.Protocol is not null;
        _scene = new SessionSnapshot
        {
            Kind = hasTask ? SceneKind.Task : SceneKind.Check,
            Title = plan.Title,
            Banner = parts.StandIn?.Banner ?? "",
            Question = plan.IsCheck ? Question.GoOn : Question.None,
            Classes = ClassView.Arrange(parts.Classes),
            PhaseNumber = hub.Snapshot.PhaseNumber,
            CanPause = hasTask,
            CanSteer = parts.StandIn is not null && plan.Model is not null,
            HasBeeps = plan.Protocol?.BeepSeconds is not null,
            Presentation = plan.Protocol is null ? Presentation.Plain : Presentation.Of(plan.Protocol, parts.Classes),
        };
        if (plan.Protocol is { } protocol)
        {
            var cues = new CueSequence(protocol, parts.Classes, new Random(parts.Seed));
            _presenter = new CuePresenter(cues, protocol.Texts, _pipeline, hub, Mark);
            WarnOfUnusedKeys();
            _pipeline.SetPhase(cues.Phase.Name());
        }

        if (plan.Model is not null)
        {
            _control = new RunControl(plan, parts, _scene.Classes, choices, hub, MarkNow);
            _control.TrialFinished += MarkOutcome;
        }

        if (plan.Outside is { } outside)
        {
            _outside = new OutsideTraining(outside, parts, _control?.Swapper, hub, MarkNow);
        }
    }

    private CueSequence? Cues => _presenter?.Cues;

    /// <summary>Runs until the time is up, the cues or the source end, or the operator ends it.</summary>
    public RunReport Execute()
    {
        double startSeconds = _hub.NowSeconds;
        double endSeconds = startSeconds + (_plan.Seconds ?? double.PositiveInfinity);
        while (true)
        {
            TakeRequests();
            double nowSeconds = _hub.NowSeconds;

            // An operator who goes on at once still gets a verdict, which needs a second of signal.
            _isOver |= _wantsToGoOn && (_parts.Quality is not null || nowSeconds - startSeconds > CheckPatienceSeconds);
            bool hasAllTrials = Cues?.Phase == CuePhase.Done || _outside?.IsComplete == true;
            if (_isOver || nowSeconds >= endSeconds || _pipeline.HasEnded || hasAllTrials)
            {
                return Finish();
            }

            Step(nowSeconds);
            double untilEnd = endSeconds - nowSeconds;
            double untilPhase = Cues?.SecondsLeft(nowSeconds) ?? 0;
            _hub.Wait(untilPhase > 0 ? Math.Min(untilPhase, untilEnd) : untilEnd);
        }
    }

    public void Dispose()
    {
        _outside?.Dispose();
        _control?.Dispose();
        _parts.StandIn?.Imagine(null);
    }

    private void WarnOfUnusedKeys()
    {
        if (_plan is { Model: null, Protocol.Difficulty: not null })
        {
            _pipeline.Tell("This run has no feedback, so the protocol's difficulty is not used.");
        }

        if (_scene.Presentation.UnusedCues is { Count: > 0 } unused)
        {
            string classes = string.Join(", ", _parts.Classes.Select(cued => cued.Name));
            _pipeline.Tell(
                $"The protocol's cues for {string.Join(", ", unused)} are not used: this run has {classes}."
            );
        }

        if (_scene.Presentation.HasFiles && !_hub.Options.HasScreen)
        {
            _pipeline.Tell("There is no window, so the cues come without their pictures and sounds.");
        }
    }

    private void TakeRequests()
    {
        while (!_isOver && _hub.TryTake(out SessionRequest? request))
        {
            try
            {
                Take(request);
            }
            catch (BadInputException refusal)
            {
                _hub.Refuse(refusal);
            }
        }
    }

    private void Take(SessionRequest request)
    {
        switch (request)
        {
            case StopRequest:
                _wasQuit = true;
                _isOver = true;
                break;
            case ContinueRequest:
                _wantsToGoOn = _plan.IsCheck;
                Cues?.EndBreak(_hub.NowSeconds);
                break;
            case PauseRequest pause when _scene.CanPause:
                SetPaused(pause.Paused);
                break;
            case CueRequest when _paused:
                throw new WrongMomentException("The operator has paused the run, so no trial can begin.");
            case MarkRequest mark:
                MarkNow(mark.Label);
                break;
            case TaskRequest task:
                _choices.Task = task.Task;
                break;
            case ImagineRequest imagine when _scene.CanSteer:
                _isSteered = true;
                _parts.StandIn?.Imagine(imagine.ClassName);
                break;
            case PhaseShown shown:
                _presenter?.Take(shown);
                break;
            default:
                if (_outside?.Take(request) != true && _control?.Take(request) != true)
                {
                    _hub.Ignore();
                }

                break;
        }
    }

    private void SetPaused(bool paused)
    {
        if (paused == _paused)
        {
            return;
        }

        _paused = paused;
        if (Cues is { } cues)
        {
            cues.PauseWanted = paused;
            return;
        }

        if (paused)
        {
            _outside?.Trials.VoidRunning("the run was paused");
        }

        _pipeline.SetPhase(paused ? CuePhase.Paused.Name() : null);
        Mark(paused ? MarkerLabels.Pause : MarkerLabels.PauseEnd, _hub.NowSeconds);
    }

    private void Step(double nowSeconds)
    {
        long phaseBefore = _presenter?.PhaseNumber ?? 0;
        if (_presenter?.Step(nowSeconds) == true)
        {
            _control?.AbandonTrial();
        }

        UpdateArming(nowSeconds);
        TakeFeed();
        if (Cues?.IsImagining != true && Cues?.Phase != CuePhase.Beep)
        {
            _control?.SwapBetweenTrials();
        }

        _outside?.Step();
        SteerStandIn();
        bool hasNews = _presenter?.PhaseNumber > phaseBefore || _pipeline.IsFlowing != _status.IsFlowing;
        if (nowSeconds - _statusSeconds >= StatusSeconds || hasNews)
        {
            _statusSeconds = nowSeconds;
            _status = _meter.Read(Cues, _control?.Score, _hub.Notice);
        }

        _hub.Publish(Snapshot(nowSeconds));
    }

    // In a pause or a break the person moves, so neither may give a command.
    private void UpdateArming(double nowSeconds)
    {
        bool armed = _hub.IsArmed && !_paused && Cues?.Phase is not (CuePhase.Break or CuePhase.Paused);
        if (_control?.SetArmed(armed) == true)
        {
            _outputs.PublishEvent(armed ? "bci:arm" : "bci:disarm", nowSeconds);
        }
    }

    private void TakeFeed()
    {
        while (_parts.Feed.Markers.TryDequeue(out Marker? marker))
        {
            _control?.Take(marker);
            _outside?.Take(marker);
        }

        while (_parts.Feed.Decisions.TryDequeue(out DecisionEvent decision))
        {
            _meter.Add(decision);
            _control?.Take(decision);
        }
    }

    /// <summary>A stand-in follows the cues until it is first told what to imagine.</summary>
    private void SteerStandIn()
    {
        if (_parts.StandIn is not { } standIn)
        {
            return;
        }

        if (_outside?.Trials.Current is { } cued)
        {
            _isSteered = false;
            standIn.Imagine(cued);
        }
        else if (!_isSteered)
        {
            standIn.Imagine(Cues is { IsImagining: true } cues ? _parts.Classes[cues.Target].Name : null);
        }

        if (standIn.HasRepeated && !_toldOfRepeats)
        {
            _toldOfRepeats = true;
            _pipeline.Tell("The rehearsal has used up its recorded trials and repeats them, so scores are too good.");
        }
    }

    private SessionSnapshot Snapshot(double nowSeconds)
    {
        SessionSnapshot scene = _scene with
        {
            Task = _choices.Task,
            Message = _paused && Cues is null ? "Paused" : "",
            IsPaused = _paused,
            IsArmedByOperator = _hub.IsArmed,
            Status = _status,
            Signal = _parts.SignalView(),
            Impedances = _parts.Impedances?.ImpedancesKiloOhms ?? _scene.Impedances,
            Training = _outside?.View,
        };
        if (_presenter is not null)
        {
            CueSequence cues = _presenter.Cues;
            scene = scene with
            {
                Phase = cues.Phase,
                PhaseNumber = _presenter.PhaseNumber,
                Target = cues.IsImagining ? cues.Target : -1,
                Message = _presenter.Message(nowSeconds),
            };
        }

        return _control?.Show(scene) ?? scene;
    }

    private void Mark(string label, double seconds)
    {
        _pipeline.Mark(label, seconds);
        _outputs.PublishEvent(label, seconds);
    }

    private void MarkNow(string label) => Mark(label, _hub.NowSeconds);

    private void MarkOutcome(FinishedTrial trial)
    {
        _outside?.Trials.Judge(trial.Outcome);
        double nowSeconds = _hub.NowSeconds;
        if (trial.EndedEarly)
        {
            Mark(MarkerLabels.Target, nowSeconds);
            Cues?.EndTrialEarly();
        }

        Mark(trial.Outcome.Label, nowSeconds);
    }

    private RunReport Finish()
    {
        bool flowing = _pipeline.IsFlowing;
        RunSummary summary = _pipeline.Stop();
        TakeFeed();
        _control?.FinishTrial();
        _parts.StopChecking();
        _hub.Publish(new SessionSnapshot { Banner = _scene.Banner, PhaseNumber = _hub.Snapshot.PhaseNumber });

        RunScore? score = _control?.Score;
        return new RunReport(summary, _parts.Signal, _budgetMs, _pipeline.Delays)
        {
            DisplayMs = _control is null ? null : _hub.Options.DisplayLatency?.Take(),
            Recording = _parts.Recorder?.Target.HeaderPath,
            CompletedTrials = _plan.Protocol?.Baseline is not null
                ? null
                : Cues?.Completed ?? _outside?.Trials.Trials.Count(IsKept),
            VoidTrials = Cues?.VoidTrials ?? 0,
            Score = Cues is not null || score?.Trials > 0 ? score : null,
            HadCursor = _choices.Task == FeedbackTask.Cursor,
            Control = _control?.ControlName,
            Level = _control?.Level,
            IsBlinded = _parts.IsBlinded,
            Quality = _parts.Quality,
            SignalView = _parts.SignalView(),
            EndedFlowing = flowing,
            WasQuit = _wasQuit,
        };

        static bool IsKept(TrialView trial) => trial.State == TrialState.Kept;
    }
}
