using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Signals;
using Bci.Runtime.Events;
using Bci.Runtime.Quality;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>The decoder thread. It watches the clock, finds the signal stale or too old, and records that.</summary>
internal sealed class DecoderLoop : IFaultListener
{
    /// <summary>Older samples are skipped. It is above the longest bursts in which healthy devices deliver.</summary>
    public const double MaxAgeSeconds = 1;

    // Once skipping, the decoder resumes only at samples that are younger than this.
    private const double FreshSeconds = 0.25;

    // Samples far from the end of a hop do not wake this thread, and must not grow old while they wait.
    private const int LongestNapMs = 100;

    private readonly RunContext _run;
    private readonly Intake _intake;
    private readonly Dispatcher _dispatcher;
    private readonly DecoderDriver _driver;
    private readonly long _hopSamples;
    private readonly string _stoppedMessage;
    private readonly string _returnedMessage;
    private Piece _piece;
    private volatile bool _stale;
    private volatile bool _skipping;
    private volatile bool _inDoubt;
    private long _skipCount;

    public DecoderLoop(RunContext run, RunModels models, Intake intake, Dispatcher dispatcher)
    {
        _run = run;
        _intake = intake;
        _dispatcher = dispatcher;
        _hopSamples = (long)(Hop.Seconds * run.Signal.SampleRateHz);
        _driver = new DecoderDriver(models, run.Signal.Channels.Count, Decided, dispatcher.StepClock.Lap, this);
        _stoppedMessage = $"{run.SourceName} has stopped delivering. No command is given until it returns.";
        _returnedMessage = $"{run.SourceName} is delivering again.";
    }

    /// <summary>Whether fresh, trusted samples are being decoded.</summary>
    public bool IsFlowing => _driver.Position > 0 && !_stale && !_skipping && !_inDoubt;

    public FaultReporter? Faults => _driver.Faults;

    public long SkipCount => Volatile.Read(ref _skipCount);

    public long SkippedSamples => _driver.SkippedSamples;

    /// <summary>Time spent decoding rather than waiting.</summary>
    public double BusySeconds { get; private set; }

    public long AllocatedBytes { get; private set; }

    public int GarbageCollections { get; private set; }

    public TimeSpan GarbagePauses { get; private set; }

    private double MsUntilStale => _run.Options.StaleAfterMs - (1000 * (Clock.NowSeconds - _intake.WrittenSeconds));

    public void Run()
    {
        // The runtime allocates what a thread needs in order to wait at its first wait.
        using (var never = new AutoResetEvent(initialState: false))
        {
            never.WaitOne(1);
        }

        // The source has said whether it is a replay before it announces its first sample.
        _intake.WaitForSignal();
        _run.Pace.RaisePriority();
        Begin();

        int collectionsBefore = GC.CollectionCount(0);
        TimeSpan pausesBefore = GC.GetTotalPauseDuration();
        long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        while (!_intake.Pieces.IsDone)
        {
            WaitForPieces();
            Drain();
        }

        AllocatedBytes = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
        GarbageCollections = GC.CollectionCount(0) - collectionsBefore;
        GarbagePauses = GC.GetTotalPauseDuration() - pausesBefore;
        if (!_run.Pace.IsReplay)
        {
            SkipTo(_intake.SampleCount);
        }
    }

    public void Begin() => _driver.Begin(_run.Events.Script);

    /// <summary>Decodes what is waiting.</summary>
    public void Drain()
    {
        _dispatcher.StepClock.StartAt(Clock.NowSeconds);
        while (_intake.Pieces.TryTake(out _piece))
        {
            Process();
        }
    }

    void IFaultListener.Tell(string message, bool isWarning) => _run.Notices.Tell(message, isWarning);

    void IFaultListener.Mark(long sample, string label) => _run.Recorder?.Mark(sample, label);

    private void WaitForPieces()
    {
        bool mayGoStale = !_run.Pace.IsReplay && !_stale && _driver.Position > 0;
        int napMs = mayGoStale ? (int)Math.Clamp(Math.Ceiling(MsUntilStale), 0, LongestNapMs) : LongestNapMs;
        bool woken = _intake.Pieces.Wait(napMs);
        if (!woken && mayGoStale && MsUntilStale <= 0)
        {
            _stale = true;
            RecordAndApply(PlainEvent.Stale, _driver.Position - 1);
            _run.Notices.Tell(_stoppedMessage);
        }
    }

    private void Process()
    {
        double startSeconds = Clock.NowSeconds;
        if (_run.Pace.IsFlatOut)
        {
            // The reader runs ahead, so time in the queue says nothing about the decoder.
            _piece = _piece with { ArrivedSeconds = startSeconds };
        }

        _dispatcher.StepClock.StartAt(_piece.ArrivedSeconds);
        if (_stale)
        {
            _stale = false;
            _run.Notices.Tell(_returnedMessage, isWarning: false);
        }

        SkipTo(_piece.Start);
        double ageSeconds = startSeconds - _piece.ArrivedSeconds + _piece.AgeSeconds;
        SetSkipping(ageSeconds > (_skipping ? FreshSeconds : MaxAgeSeconds));
        ApplyEvents();
        FeedPiece();
        BusySeconds += Clock.NowSeconds - startSeconds;
    }

    private void ApplyEvents()
    {
        if (_piece.InDoubt != _inDoubt)
        {
            _inDoubt = _piece.InDoubt;
            RecordAndApply(_inDoubt ? PlainEvent.Doubt : PlainEvent.Trust, _driver.Position);
        }

        if (_piece.AfterGap)
        {
            _driver.Gap();
        }

        while (_run.Events.Take(_driver.Learner, _driver.Position) is { } next)
        {
            RecordAndApply(next, _driver.Position);
        }
    }

    // A piece may lie on both sides of the queue's wrap.
    private void FeedPiece()
    {
        int left = _piece.Count;
        while (left > 0)
        {
            ReadOnlySpan<float> samples = _intake.Samples.Peek(left);
            _driver.Feed(samples);
            _intake.Samples.Release(samples);
            left -= samples.Length / _run.Signal.Channels.Count;
        }
    }

    /// <summary>Passes over the samples that found the queue full.</summary>
    private void SkipTo(long sample)
    {
        if (sample > _driver.Position)
        {
            SetSkipping(true);
            _driver.PassOver(sample - _driver.Position);
        }
    }

    private void SetSkipping(bool skipping)
    {
        if (skipping == _skipping)
        {
            return;
        }

        _skipping = skipping;
        RecordAndApply(skipping ? PlainEvent.Skip : PlainEvent.Resume, _driver.Position);
        if (skipping)
        {
            Volatile.Write(ref _skipCount, _skipCount + 1);
            _run.Notices.Tell(
                "The decoder was over a second behind the signal and skips to fresh data. "
                    + "The recording keeps every sample."
            );
        }
    }

    private void RecordAndApply(DecoderEvent next, long sample)
    {
        _run.Recorder?.Mark(sample, next.Label);
        _driver.Apply(next);
    }

    private void Decided(in Decision decision, Controller controller)
    {
        _dispatcher.HandOver(decision, controller, _piece.ArrivedSeconds, _piece.TransportSeconds);
        double nowSeconds = Clock.NowSeconds;
        _dispatcher.StepClock.StartAt(nowSeconds);
        if (_run.Pace.IsFlatOut)
        {
            // The next hop of a large block is not late for having come after this one.
            _piece = _piece with { ArrivedSeconds = nowSeconds };
        }
        else
        {
            _intake.WakeAt(decision.State == DecisionState.Stale ? 0 : decision.Sample + _hopSamples);
        }
    }
}
