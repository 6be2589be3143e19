using System.Runtime.ExceptionServices;
using Bci.Core;
using Bci.Runtime.Learning;
using Bci.Runtime.Outputs;
using Bci.Runtime.Recording;
using Bci.Runtime.Sources;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>Decodes a source with a model and hands the decisions to outputs, each of the three on threads of its own.</summary>
public sealed class LivePipeline : IDisposable
{
    private const double RateTolerance = 0.1;

    private readonly ISignalSource _source;
    private readonly CancellationTokenSource _stop = new();
    private readonly ManualResetEventSlim _ended = new(initialState: false, spinCount: 0);
    private readonly Notices _notices;
    private readonly TrialLearner? _learner;
    private readonly PipelineMetrics _metrics;
    private readonly OutputThread[] _outputs;
    private readonly Dispatcher _dispatcher;
    private readonly Intake _intake;
    private readonly DecoderLoop _loop;
    private readonly Thread _acquiring,
        _decoding;
    private ExceptionDispatchInfo? _fault;
    private RunSummary? _summary;

    private LivePipeline(ISignalSource source, Model? model, PipelineOptions options)
    {
        _source = source;
        Decoder = model?.CreateDecoder(source.Signal, source.Name);
        if (model is not null)
        {
            WarmUp.Run(model, source.Signal);
            bool learned =
                source is RecordingSource replay
                && replay.ControlMarkers.Any(marker => marker.Label == ControlLabels.Update);
            if (options.Learn || learned)
            {
                _learner = new TrialLearner(model, source.Signal.SampleRateHz);
                Decoder = new BciDecoder(model.Description, _learner, source.Signal, source.Name);
                options = options with { Learner = _learner, Learn = !learned };
            }
        }

        Recorder = options.Recorder
            ?? (
                options.RecordTo is { } path
                    ? new SessionRecorder(new RecordingTarget(path), source.Signal, model)
                    : null
            );
        options = options with { Recorder = Recorder, IsReplay = source is RecordingSource };
        bool flatOut = source is RecordingSource { IsFlatOut: true };
        _notices = new Notices(options.Notify);
        _metrics = new PipelineMetrics(source.Name);
        _outputs =
        [
            .. options
                .Outputs.Concat([Recorder?.Decisions, _metrics])
                .OfType<IDecisionOutput>()
                .Select(output => new OutputThread(output, flatOut, _notices, _stop.Token)),
        ];
        _dispatcher = new Dispatcher(options, source.Signal.SampleRateHz, _outputs);
        _intake = new Intake(source.Signal, options, _notices, flatOut, _stop.Token);
        _loop = new DecoderLoop(source, Decoder, _intake, _dispatcher, options, _notices);
        _metrics.Count(_intake, _loop, _dispatcher);
        _acquiring = new Thread(() => WithRaisedPriority(Acquire)) { Name = "bci acquisition", IsBackground = true };
        _decoding = new Thread(() => WithRaisedPriority(Decode)) { Name = "bci decoder", IsBackground = true };

        _notices.Start();
        Recorder?.Start(_notices, flatOut);
        Array.ForEach(_outputs, output => output.Start());
        _decoding.Start();
        _acquiring.Start();

        // A flat-out replay fills a core, so it takes its turn like any other work.
        void WithRaisedPriority(Action work)
        {
            if (!flatOut)
            {
                LiveThread.RaisePriority();
            }

            work();
        }
    }

    /// <summary>Whether the source has ended by itself.</summary>
    public bool HasEnded => _ended.IsSet;

    internal BciDecoder? Decoder { get; }

    internal SessionRecorder? Recorder { get; }

    internal Mailbox<DecisionEvent> Display => _dispatcher.Display;

    internal long SampleCount => _intake.SampleCount;

    internal double MeasuredRateHz => _intake.Rate.MeasuredHz;

    internal bool IsFlowing => _loop.IsFlowing;

    /// <summary>Rises with every gap and skip.</summary>
    internal long BreakCount => _intake.GapCount + _loop.SkipCount;

    /// <summary>Checks that the source fits the model, warms the decoder up and starts. The caller disposes the source after the run.</summary>
    /// <param name="model">Null to record without decoding.</param>
    public static LivePipeline Start(ISignalSource source, Model? model, PipelineOptions? options = null) =>
        new(source, model, options ?? new PipelineOptions());

    /// <summary>From any thread: marks an event, such as a cue, in the recording.</summary>
    /// <param name="seconds">When it happened, on <see cref="Clock"/>; now if null.</param>
    public void Mark(string label, double? seconds = null) => _intake.MarkAt(label, seconds ?? Clock.NowSeconds);

    /// <summary>Waits until the source ends or <paramref name="cancellation"/> is requested, then stops.</summary>
    public RunSummary Wait(CancellationToken cancellation = default)
    {
        WaitForEnd(Timeout.Infinite, cancellation);
        return Stop();
    }

    /// <summary>Stops the source, decodes what has arrived, and closes the recording.</summary>
    public RunSummary Stop()
    {
        _summary ??= Finish();
        Interlocked.Exchange(ref _fault, null)?.Throw();
        return _summary;
    }

    public void Dispose()
    {
        _summary ??= Finish();
        _metrics.Dispose();
        _stop.Dispose();
        _ended.Dispose();
    }

    /// <returns>False if the time ran out before the source ended or <paramref name="stop"/> was requested.</returns>
    internal bool WaitForEnd(int timeoutMs, CancellationToken stop) =>
        WaitHandle.WaitAny([_ended.WaitHandle, stop.WaitHandle], timeoutMs) != WaitHandle.WaitTimeout;

    internal void Tell(string message) => _notices.Tell(message);

    private void Acquire()
    {
        try
        {
            _source.Run(_intake, _stop.Token);
        }
        catch (OperationCanceledException) when (_stop.IsCancellationRequested) { }
        catch (DeviceException failure)
        {
            _notices.Fail(failure.Message);
        }
        catch (Exception failure)
        {
            // Stop rethrows it once the recording is safe.
            _fault = ExceptionDispatchInfo.Capture(failure);
        }
        finally
        {
            _intake.Finish();
        }
    }

    private void Decode()
    {
        try
        {
            _loop.Run();
        }
        catch (Exception failure)
        {
            _fault = ExceptionDispatchInfo.Capture(failure);
        }
        finally
        {
            _ended.Set();
        }
    }

    private RunSummary Finish()
    {
        _stop.Cancel();
        if (!_acquiring.Join(TimeSpan.FromSeconds(10)))
        {
            _notices.Fail($"{_source.Name} did not stop when asked.");
            _intake.Pieces.Close();
        }

        _decoding.Join();
        _learner?.Dispose();
        Array.ForEach(_outputs, output => output.Finish());
        Recorder?.Dispose();

        double rateHz = _source.Signal.SampleRateHz;
        if (
            _source is not RecordingSource
            && SampleCount > 3 * rateHz
            && Math.Abs((MeasuredRateHz / rateHz) - 1) > RateTolerance
        )
        {
            _notices.Tell(
                $"{_source.Name} declares {rateHz:0.##} Hz, but its samples arrived at {MeasuredRateHz:F0} Hz."
            );
        }

        string[] warnings = _notices.Finish();
        return new RunSummary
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
            RealTimeFactor = (SampleCount - _loop.SkippedSamples) / rateHz / _loop.BusySeconds,
            TransportMs = _dispatcher.TransportMs,
            MeasuredRateHz = MeasuredRateHz,
            Warnings = warnings,
            Failure = _notices.Failure,
        };
    }
}
