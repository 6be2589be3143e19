using Bci.Core;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;
using Bci.Sessions.Hosting;

namespace Bci.Sessions.Tests.Support;

/// <summary>A clock and a source on which a session runs as fast as the decoder goes, without sleeping.</summary>
/// <remarks>
/// Whenever the session sets its timer, the clock jumps to that time, the stand-in's samples up to it are decoded, and
/// the timer fires. All of that happens on the session's thread, which stands in for the source's.
/// </remarks>
internal sealed class SteppedLab(IStandIn standIn) : TimeProvider, IRehearsalSource
{
    private readonly ManualResetEventSlim _running = new();
    private ISignalSink? _sink;
    private long _ticks;
    private double _startSeconds;

    public string Name => "The stand-in";

    public SignalInfo Signal => standIn.Signal;

    public IStandIn StandIn => standIn;

    public double NowSeconds => GetTimestamp() / (double)TimestampFrequency;

    /// <summary>Called before each jump, on the session's thread.</summary>
    public Action? Stepping { get; set; }

    /// <summary>Alters each block of samples: [sample, channel].</summary>
    public Action<float[]>? Spoil { get; set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public SessionOptions Options =>
        new()
        {
            Time = this,
            OpenSource = _ => this,
            Background = new InlineScheduler(),
        };

    public override long GetTimestamp() => Volatile.Read(ref _ticks);

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
        new JumpingTimer(due =>
        {
            Jump(due);
            callback(state);
        });

    public void Run(ISignalSink sink, CancellationToken cancellation)
    {
        sink.BeginReplay(new Replay(Name, [], isFlatOut: true));
        _startSeconds = NowSeconds;
        _sink = sink;
        _running.Set();
        cancellation.WaitHandle.WaitOne();
        _running.Reset();
    }

    /// <summary>Reports a marker as a stimulus program would.</summary>
    public void Mark(string label) => ((Intake)_sink!).MarkAt(label, NowSeconds);

    /// <summary>Reports a marker as a marker stream would.</summary>
    public void Receive(string label) => _sink!.Mark(new Marker(_sink.SampleCount, label));

    public void Dispose() { }

    private void Jump(TimeSpan time)
    {
        if (!_running.Wait(TimeSpan.FromSeconds(30)))
        {
            throw new TimeoutException("The session waits for its clock, but no run is under way.");
        }

        Stepping?.Invoke();
        Volatile.Write(ref _ticks, _ticks + time.Ticks);
        var intake = (Intake)_sink!;
        long due = (long)((NowSeconds - _startSeconds) * Signal.SampleRateHz);
        float[] block = new float[(due - intake.SampleCount) * Signal.Channels.Count];
        standIn.Generate(block);
        Spoil?.Invoke(block);
        intake.Write(block, dueSeconds: _startSeconds + (due / Signal.SampleRateHz));
        while (intake.Samples.FreeSamples < intake.Samples.CapacitySamples)
        {
            Thread.Yield();
        }
    }

    private sealed class JumpingTimer(Action<TimeSpan> jump) : ITimer
    {
        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            jump(dueTime);
            return true;
        }

        public void Dispose() { }

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }

    /// <summary>A refit takes no time on this clock.</summary>
    private sealed class InlineScheduler : TaskScheduler
    {
        protected override IEnumerable<Task> GetScheduledTasks() => [];

        protected override void QueueTask(Task task) => TryExecuteTask(task);

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => TryExecuteTask(task);
    }
}
