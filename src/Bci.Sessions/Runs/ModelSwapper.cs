using Bci.Calibration;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Runtime;
using Bci.Runtime.Events;
using Bci.Runtime.Pipeline;
using Bci.Sessions.Hosting;

namespace Bci.Sessions.Runs;

/// <summary>
/// Makes the next model of a run ready in the background: one from a file, or a refit on the trials so far.
/// </summary>
internal sealed class ModelSwapper(LivePipeline pipeline, SessionHub hub, RunPlan plan, GrowingRecording? recording)
    : IDisposable
{
    private readonly CancellationTokenSource _giveUp = new();
    private readonly Dictionary<string, int> _trialsByClass = [];
    private Task<ReadyModel>? _preparing;
    private bool _isRefit;
    private int _trialsSinceRefit;

    /// <summary>The number of models that have taken over.</summary>
    public int Swaps { get; private set; }

    /// <summary>Whether a model is being made ready, or waits for the end of a trial.</summary>
    public bool IsPreparing => _preparing is not null;

    /// <param name="path">Null for the run's own model file.</param>
    public void Load(string? path)
    {
        path ??= plan.ModelPath ?? throw new BadInputException("This run's model has no file to read again.");
        if (_preparing is not null)
        {
            throw new WrongMomentException("Another model is about to take over. Try again after that.");
        }

        Begin($"'{path}'", isRefit: false, () =>
        {
            using Model model = Model.Load(path);
            return model.Bytes.ToArray();
        });
    }

    /// <summary>Only while no other is being prepared.</summary>
    public void Load(string name, byte[] modelBytes) => Begin(name, isRefit: false, () => modelBytes);

    /// <summary>Starts a refit after as many trials as there are classes, once each class has enough.</summary>
    public void Count(FinishedTrial trial)
    {
        if (plan.Refit is not { } options || recording is null)
        {
            return;
        }

        _trialsByClass[trial.Outcome.CuedName] = _trialsByClass.GetValueOrDefault(trial.Outcome.CuedName) + 1;
        _trialsSinceRefit++;
        string[] names = plan.Model!.Description.ClassNames();
        bool hasEnough = names.All(name => _trialsByClass.GetValueOrDefault(name) >= TrainingSetReader.FewestTrials);
        if (_preparing is not null || !hasEnough || _trialsSinceRefit < names.Length)
        {
            return;
        }

        _trialsSinceRefit = 0;
        IRecording soFar = recording.Open(pipeline.SampleCount);
        var context = new FitContext(Cancellation: _giveUp.Token);
        Begin("the refit", isRefit: true, () =>
            Calibrator.Calibrate([soFar], options with { Survey = false }, context).ModelBytes.ToArray()
        );
    }

    /// <summary>Lets a model that is ready take over. Call it only between trials.</summary>
    /// <returns>Its description, or null if none has.</returns>
    public ModelDescription? TakeOver()
    {
        if (_preparing is not { IsCompleted: true } prepared)
        {
            return null;
        }

        _preparing = null;
        if (!prepared.IsCompletedSuccessfully)
        {
            pipeline.Tell($"The model stays as it is. {prepared.Exception?.InnerException?.Message}");
            return null;
        }

        pipeline.Post(prepared.Result.Swap);
        Swaps++;
        if (!_isRefit)
        {
            hub.Say($"The model {prepared.Result.Name} has taken over.");
        }

        return prepared.Result.Description;
    }

    public void Dispose()
    {
        _giveUp.Cancel();
        if (_preparing is not null)
        {
            Task.WaitAny(_preparing);
        }

        _giveUp.Dispose();
    }

    private void Begin(string name, bool isRefit, Func<byte[]> makeModel)
    {
        _isRefit = isRefit;
        _preparing = Task.Factory.StartNew(
            Prepare,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            hub.Options.Background
        );

        ReadyModel Prepare()
        {
            (SwapModel swap, ModelDescription description) = pipeline.PrepareSwap(makeModel(), name);
            return new ReadyModel(name, swap, description);
        }
    }

    private sealed record ReadyModel(string Name, SwapModel Swap, ModelDescription Description);
}
