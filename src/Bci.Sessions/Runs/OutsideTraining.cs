using Bci.Calibration;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Sessions.Hosting;
using Bci.Sessions.Requests;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Runs;

/// <summary>The part of a run that an application leads: its trials, and training on them meanwhile.</summary>
/// <param name="swapper">Null in a run without a model, which ends when it is asked to train.</param>
internal sealed class OutsideTraining(
    OutsideCues plan,
    RunParts parts,
    ModelSwapper? swapper,
    SessionHub hub,
    Action<string> mark
) : IDisposable
{
    private readonly CancellationTokenSource _giveUp = new();
    private TrainRequest? _wanted;
    private Task<CalibrationResult>? _training;
    private TrainingRound? _takingOver;
    private TrainingRound? _latest;
    private int _rounds;
    private int _swapsBefore;
    private bool _force;

    public OutsideTrials Trials { get; } = new(plan, parts, mark);

    /// <summary>Whether a run that only records has all that it needs.</summary>
    public bool IsComplete
    {
        get
        {
            bool hasEnough =
                plan.TrialsPerClass is { } wanted
                && plan.Options.Classes.All(known => Trials.CountOf(known.Name) >= wanted);
            return swapper is null && Trials.Current is null && (hasEnough || _wanted is not null);
        }
    }

    public TrainingView View => new(Trials.Trials, _rounds, _latest);

    /// <returns>False for a request that is none of its business.</returns>
    public bool Take(SessionRequest request)
    {
        switch (request)
        {
            case CueRequest cue:
                Trials.Begin(cue);
                return true;
            case KeepRequest { Keep: true } keep:
                Trials.Keep(keep.Number);
                return true;
            case KeepRequest discard:
                Trials.Discard(discard.Number);
                return true;
            case TrainRequest train:
                Want(train);
                return true;
            default:
                return false;
        }
    }

    public void Take(Marker marker)
    {
        try
        {
            if (marker.Label == OutsideCues.DiscardLabel)
            {
                Trials.Discard(number: null);
            }
            else if (marker.Label == OutsideCues.TrainLabel)
            {
                Want(new TrainRequest());
            }
            else
            {
                Trials.Take(marker);
            }
        }
        catch (BadInputException refusal)
        {
            hub.Warn($"The marker '{marker.Label}' was not followed. {refusal.Message}");
        }
    }

    public void Step()
    {
        Trials.Step();
        if (swapper is null)
        {
            return;
        }

        if (_wanted is { } wanted && Trials.Current is null)
        {
            _wanted = null;
            Begin(wanted);
        }

        if (_training is { IsCompleted: true } trained && !swapper.IsPreparing)
        {
            _training = null;
            Offer(trained, swapper);
        }

        if (_takingOver is { } round && !swapper.IsPreparing)
        {
            _takingOver = null;
            _latest = round with { IsInUse = swapper.Swaps > _swapsBefore };
        }
    }

    public void Dispose()
    {
        _giveUp.Cancel();
        if (_training is not null)
        {
            Task.WaitAny(_training);
        }

        _giveUp.Dispose();
    }

    private void Want(TrainRequest request)
    {
        if (View.IsTraining)
        {
            throw new WrongMomentException("A training is under way. Wait for its verdict.");
        }

        _wanted = request;
        _rounds++;
    }

    private void Begin(TrainRequest request)
    {
        Trials.EndRest();
        _force = request.Force;
        IRecording soFar = parts.Memory!.Open(parts.Pipeline.SampleCount);

        // A switch cannot do without rest, and is refused by calibration if there is none.
        bool fitsOnRest = Trials.HasRest || plan.Options.RestClass is not null;
        CalibrationOptions options = plan.Options with
        {
            RestCue = fitsOnRest ? plan.Options.RestCue ?? MarkerLabels.Rest : null,
        };
        var context = new FitContext(Progress: plan.Progress, Cancellation: _giveUp.Token);
        _training = Task.Factory.StartNew(
            Train,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            hub.Options.Background
        );

        CalibrationResult Train()
        {
            CalibrationResult result = Calibrator.Calibrate([soFar], options, context);
            plan.Trained?.Invoke(result);
            return result;
        }
    }

    private void Offer(Task<CalibrationResult> trained, ModelSwapper models)
    {
        if (!trained.IsCompletedSuccessfully)
        {
            string problem = trained.Exception?.InnerException?.Message ?? "It was stopped.";
            _latest = new TrainingRound(_rounds) { Problem = problem };
            hub.Warn($"The training failed, and the model stays as it is. {problem}");
            return;
        }

        var round = new TrainingRound(_rounds) { Result = trained.Result };
        if (!trained.Result.Description.Calibration!.Usable && !_force)
        {
            _latest = round;
            hub.Warn("The new model is no better than chance, so the model stays as it is. Record more trials.");
            return;
        }

        _takingOver = round;
        _swapsBefore = models.Swaps;
        models.Load($"of training {_rounds}", trained.Result.ModelBytes.ToArray());
    }
}
