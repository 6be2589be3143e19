using System.Runtime.ExceptionServices;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Guards;
using Bci.Runtime.Events;
using Bci.Runtime.Outputs;
using Bci.Runtime.Recording;
using Bci.Runtime.Sham;
using Bci.Runtime.Sources;
using Bci.Runtime.Threading;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>Decodes a source with a model and hands the decisions to outputs, each on threads of its own.</summary>
/// <remarks>
/// Every member may be called from any thread. The decoder thread alone closes the run, once, when the source has
/// ended or was stopped; everyone else waits for <see cref="Completion"/>.
/// </remarks>
public sealed class LivePipeline : IDisposable
{
    private const double RateTolerance = 0.1;
    private static readonly TimeSpan SourcePatience = TimeSpan.FromSeconds(10);

    private readonly ISignalSource _source;
    private readonly Model? _model;
    private readonly Tuning _tuning;
    private readonly CueReader? _cues;
    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource<RunSummary> _completion = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private readonly TaskCompletionSource _closed = new();
    private readonly RunContext _run;
    private readonly RunModels _models;
    private readonly PipelineMetrics _metrics;
    private readonly OutputThread[] _outputs;
    private readonly DeviceSwitch _devices;
    private readonly Dispatcher _dispatcher;
    private readonly Intake _intake;
    private readonly DecoderLoop _loop;
    private readonly Thread _acquiring;
    private readonly Lock _swapping = new();
    private ExceptionDispatchInfo? _fault;
    private RunSummary _summary = new();
    private volatile bool _hasEnded;
    private int _modelCount = RunModels.First;

    private LivePipeline(ISignalSource source, Model? model, PipelineOptions options, RunSetup setup)
    {
        _source = source;
        _model = model;
        _tuning = setup.Tuning.Over(options.Timing());
        SignalInfo signal = source.Signal;
        var notices = new Notices(options.Notify, options.Inform);
        _models = new RunModels(signal, source.Name, message => notices.Tell(message))
        {
            TellsOfLean = setup.Blinder is null,
        };
        SessionRecorder? recorder;
        try
        {
            if (model is not null)
            {
                _tuning.RequireFit(model.Description.Decision, model.Description.Classes.Count);
                _cues = new CueReader(
                    model.Description,
                    (long)(setup.TrialSeconds * signal.SampleRateHz),
                    setup.Classes
                );
                FirstDecoder = _models.Add(RunModels.First, model, options.Learn).Decoder;
                FirstDecoder.Tune(_tuning);
                Delays = FirstDecoder.Delays;
                WarmUp.Run(model, signal);
                setup.Blinder?.WarmUp(FirstDecoder.Controller, model.Description.Classes.Count);
            }

            recorder = setup.Recorder;
            if (recorder is null && options.RecordTo is { } path)
            {
                recorder = new SessionRecorder(new RecordingTarget(path), signal, model);
            }
        }
        catch
        {
            _models.Dispose();
            throw;
        }

        var events = new EventInbox(_cues, signal.SampleRateHz) { Learns = options.Learn, Blinder = setup.Blinder };
        _run = new RunContext(source.Name, signal, options, notices, events, recorder, _stop.Token);
        _metrics = new PipelineMetrics(source.Name);
        _outputs = OutputThreads(setup);
        _dispatcher = new Dispatcher(options.BudgetMs, _outputs, setup.Blinder);
        _intake = new Intake(_run, setup.Listener, PrepareReplay) { OwnCues = setup.OwnCues };
        _loop = new DecoderLoop(_run, _models, _intake, _dispatcher);
        _metrics.Count(_intake, _loop, _dispatcher);
        _acquiring = new Thread(Acquire) { Name = "bci acquisition", IsBackground = true };
        if (setup.Blinder is not null)
        {
            recorder?.Mark(0, Blinder.RunLabel);
        }

        _devices = new DeviceSwitch(options.Outputs, label => Mark(label), setup.Armed);
        if (model is not null && _tuning != Tuning.None)
        {
            events.Tune(_tuning);
        }

        if (model is not null && !setup.Armed)
        {
            Disarm();
        }
    }

    /// <summary>Whether the source has ended by itself.</summary>
    public bool HasEnded => _hasEnded;

    /// <summary>Completes when the source has ended or the run was stopped, and the recording is closed.</summary>
    /// <remarks>It fails with what the source or the decoder threw, as <see cref="Stop"/> does.</remarks>
    public Task<RunSummary> Completion => _completion.Task;

    /// <summary>Null without a model.</summary>
    internal DecoderDelays? Delays { get; }

    /// <summary>To look at once the run has ended; null without a model.</summary>
    internal BciDecoder? FirstDecoder { get; }

    internal long SampleCount => _intake.SampleCount;

    internal double MeasuredRateHz => _intake.Rate.MeasuredHz;

    internal bool IsFlowing => _loop.IsFlowing;

    /// <summary>Rises with every gap and skip.</summary>
    internal long BreakCount => _intake.GapCount + _loop.SkipCount;

    /// <summary>Checks that the source fits the model, warms the decoder up and starts.</summary>
    /// <param name="source">The caller disposes it after the run.</param>
    /// <param name="model">Null to record without decoding.</param>
    public static LivePipeline Start(ISignalSource source, Model? model, PipelineOptions? options = null) =>
        Start(source, model, options ?? new PipelineOptions(), new RunSetup());

    /// <summary>Marks an event, such as a cue, in the recording.</summary>
    /// <param name="seconds">When it happened, on <see cref="Clock"/>; now if null.</param>
    public void Mark(string label, double? seconds = null) => _intake.MarkAt(label, seconds ?? Clock.NowSeconds);

    /// <summary>From the next hop on, no class is active and no command is given. Feedback goes on.</summary>
    public void Disarm()
    {
        _devices.SetArmed(false);
        _run.Events.Post(PlainEvent.Disarm);
    }

    /// <summary>Undoes <see cref="Disarm"/>. A run starts armed.</summary>
    public void Arm()
    {
        _run.Events.Post(PlainEvent.Arm);
        _devices.SetArmed(true);
    }

    /// <summary>Waits until the source ends or <paramref name="cancellation"/> is requested, then stops.</summary>
    public RunSummary Wait(CancellationToken cancellation = default)
    {
        WaitForEnd(Timeout.Infinite, cancellation);
        return Stop();
    }

    /// <summary>Stops the source, decodes what has arrived, and closes the recording.</summary>
    public RunSummary Stop()
    {
        StopAndWait();
        Interlocked.Exchange(ref _fault, null)?.Throw();
        return _summary;
    }

    public void Dispose()
    {
        StopAndWait();
        _metrics.Dispose();
    }

    internal static LivePipeline Start(ISignalSource source, Model? model, PipelineOptions options, RunSetup setup)
    {
        var pipeline = new LivePipeline(source, model, options, setup);
        pipeline.StartThreads();
        return pipeline;
    }

    /// <returns>False if the time ran out before the run ended or <paramref name="stop"/> was requested.</returns>
    internal bool WaitForEnd(int timeoutMs, CancellationToken stop)
    {
        try
        {
            return _closed.Task.Wait(timeoutMs, stop);
        }
        catch (OperationCanceledException)
        {
            return true;
        }
    }

    /// <summary>What the decoder finds wrong with one of the signal's channels.</summary>
    internal ChannelFault FaultOfChannel(int index) => _loop.Faults?.FaultOfInput(index) ?? ChannelFault.None;

    internal void Tell(string message) => _run.Notices.Tell(message);

    /// <summary>Names the phase in the decisions that follow. It changes none of them.</summary>
    internal void SetPhase(string? phase) => _dispatcher.Phase = phase;

    internal void Tune(Tuning tuning) => _run.Events.Tune(tuning);

    /// <summary>Does the slow part of a swap on the calling thread, and keeps the model beside the recording.</summary>
    /// <returns>The event to <see cref="Post"/> when the model is to take over.</returns>
    /// <exception cref="BadInputException">The model does not fit the signal or the outputs.</exception>
    internal (SwapModel Swap, ModelDescription Description) PrepareSwap(byte[] modelBytes, string name)
    {
        lock (_swapping)
        {
            if (_model is null || _hasEnded || _stop.IsCancellationRequested)
            {
                throw new BadInputException("No model is running, so there is none to swap.");
            }

            Model model = _models.Own(Model.FromBytes(modelBytes, name));
            RunModels.RequireSameClasses(_model, model);
            int number = _modelCount + 1;
            _models.Add(number, model, _run.Options.Learn);
            WarmUp.Run(model, _run.Signal);
            _run.Recorder?.KeepSwappedModel(number, model);
            _modelCount = number;
            return (new SwapModel(number), model.Description);
        }
    }

    internal void Post(SwapModel swap) => _run.Events.Post(swap);

    private OutputThread[] OutputThreads(RunSetup setup)
    {
        // Each thread that is woken takes time and a core from those that follow.
        IEnumerable<IDecisionOutput> instantFirst = _run.Options.Outputs.OrderBy(output =>
            output is not IInstantOutput
        );
        List<OutputThread> threads = [.. instantFirst.Select(output => new OutputThread(output, _run))];
        if (_run.Recorder?.Decisions is IDecisionOutput log)
        {
            threads.Add(new OutputThread(log, _run));
        }

        if (setup.TrueLog is { } trueLog)
        {
            threads.Add(new OutputThread(trueLog, _run) { GetsTruth = true });
        }

        threads.Add(new OutputThread(_metrics, _run, isWanted: () => _metrics.HasListener));
        if (setup.TimesGarbage)
        {
            var garbage = new GarbageTiming();
            threads.Add(new OutputThread(garbage, _run, isWanted: () => garbage.IsDue && !_run.Pace.IsFlatOut));
        }

        return [.. threads];
    }

    private void StartThreads()
    {
        _run.Notices.Start();
        _run.Recorder?.Start(_run.Notices, _run.Pace);
        foreach (OutputThread output in _outputs)
        {
            output.Start();
        }

        // The decoder thread joins the acquisition thread, which must have been started by then.
        _acquiring.Start();
        new Thread(DecodeAndClose) { Name = "bci decoder", IsBackground = true }.Start();
    }

    private void PrepareReplay(Replay replay)
    {
        var script = new ReplayScript(replay, _tuning, _cues, _source.Signal.SampleRateHz);
        if (_model is not null && script.HasLearned)
        {
            // The recording says what was learned when, so nothing further is.
            _run.Events.Learns = false;
            _models.Add(RunModels.First, _model, learns: true);
        }

        if (_model is not null)
        {
            script.LoadSwappedModels(_model, _models, Tell);
        }

        _run.Events.Script = script.Events;
    }

    private void Acquire()
    {
        try
        {
            _intake.WaitForDecoder();
            _source.Run(_intake, _stop.Token);
        }
        catch (OperationCanceledException) when (_stop.IsCancellationRequested) { }
        catch (DeviceException failure)
        {
            _run.Notices.Fail(failure.Message);
        }
        catch (Exception failure)
        {
            KeepFault(failure);
        }
        finally
        {
            _intake.Finish();
        }
    }

    private void DecodeAndClose()
    {
        Guarded(_loop.Run);
        _hasEnded = true;
        Guarded(Close);
        if (_fault is { } fault)
        {
            _completion.SetException(fault.SourceException);
        }
        else
        {
            _completion.SetResult(_summary);
        }

        _closed.SetResult();
    }

    private void Guarded(Action work)
    {
        try
        {
            work();
        }
        catch (Exception failure)
        {
            KeepFault(failure);
        }
    }

    // It is thrown again once the recording is safe.
    private void KeepFault(Exception failure) =>
        Interlocked.CompareExchange(ref _fault, ExceptionDispatchInfo.Capture(failure), null);

    private void StopAndWait()
    {
        _devices.EndRun();
        _stop.Cancel();
        if (!_closed.Task.IsCompleted && !_acquiring.Join(SourcePatience))
        {
            _run.Notices.Fail($"{_source.Name} did not stop when asked.");
            _intake.Close();
        }

        _closed.Task.Wait();
    }

    private void Close()
    {
        _devices.EndRun();
        _dispatcher.Close();

        // If the decoder has failed, the source is still writing to the recorder.
        if (!_stop.IsCancellationRequested)
        {
            _stop.Cancel();
            _acquiring.Join(SourcePatience);
        }

        lock (_swapping)
        {
            _models.Dispose();
        }

        foreach (OutputThread output in _outputs)
        {
            output.Finish();
        }

        _run.Recorder?.Dispose();
        WarnOfWrongRate();
        _summary = Summarise([.. _run.Notices.Finish(), .. _devices.Warnings]);
    }

    private void WarnOfWrongRate()
    {
        double rateHz = _run.Signal.SampleRateHz;
        bool isMeasured = !_run.Pace.IsReplay && SampleCount > 3 * rateHz;
        if (isMeasured && Math.Abs((MeasuredRateHz / rateHz) - 1) > RateTolerance)
        {
            Tell($"{_source.Name} declares {rateHz:0.##} Hz, but its samples arrived at {MeasuredRateHz:F0} Hz.");
        }
    }

    private RunSummary Summarise(string[] warnings) =>
        new()
        {
            Samples = SampleCount,
            Decisions = _dispatcher.Decisions,
            Commands = _dispatcher.Commands,
            LatencyMs = _dispatcher.Latency,
            StepsMs = _dispatcher.StepLatencies,
            DeadlineMisses = _dispatcher.DeadlineMisses,
            DroppedSamples = _loop.SkippedSamples,
            Markers = _intake.MarkerCount,
            Gaps = _intake.GapCount,
            AllocatedBytesPerHop = _loop.AllocatedBytes / (double)Math.Max(1, _dispatcher.Decisions),
            GarbageCollections = _loop.GarbageCollections,
            GarbagePauseMs = _loop.GarbagePauses.TotalMilliseconds,
            RealTimeFactor = (SampleCount - _loop.SkippedSamples) / _run.Signal.SampleRateHz / _loop.BusySeconds,
            TransportMs = _dispatcher.TransportMs,
            MeasuredRateHz = MeasuredRateHz,
            RecordingContinuedIn = [.. _run.Recorder?.Paths.Skip(1) ?? []],
            Warnings = warnings,
            Failure = _run.Notices.Failure,
        };
}
