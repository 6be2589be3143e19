using Bci.Core;
using Bci.Core.Signals;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>The decoder thread. It watches the clock, decides when the signal is stale or too old to decode, and records that it did.</summary>
internal sealed class DecoderLoop
{
    /// <summary>Samples older than this are skipped. It is above the longest bursts in which healthy devices deliver.</summary>
    public const double MaxAgeSeconds = 1;

    private const double FreshSeconds = 0.25;

    // Samples that complete no hop do not wake this thread, and must not grow old while they wait.
    private const int LongestNapMs = 100;

    private readonly Intake _intake;
    private readonly PipelineOptions _options;
    private readonly Notices _notices;
    private readonly Dispatcher _dispatcher;
    private readonly DecoderDriver _driver;
    private readonly int _channelCount;
    private readonly long _hopSamples;
    private readonly bool _flatOut;
    private readonly string _stopped,
        _returned;
    private Piece _piece;
    private volatile bool _stale,
        _skipping,
        _inDoubt;
    private long _skipCount;

    public DecoderLoop(
        Sources.ISignalSource source,
        BciDecoder? decoder,
        Intake intake,
        Dispatcher dispatcher,
        PipelineOptions options,
        Notices notices
    )
    {
        (_intake, _dispatcher, _options, _notices) = (intake, dispatcher, options, notices);
        var replay = source as Sources.RecordingSource;
        _flatOut = replay?.IsFlatOut ?? false;
        _channelCount = source.Signal.Channels.Count;
        _hopSamples = (long)(Hop.Seconds * source.Signal.SampleRateHz);
        decoder?.Probe = dispatcher.StepClock.Lap;
        _driver = new DecoderDriver(decoder, _channelCount, replay?.ControlMarkers ?? [], Decided, options.Learner);
        _stopped = $"{source.Name} has stopped delivering. No command is given until it returns.";
        _returned = $"{source.Name} is delivering again.";
    }

    /// <summary>Whether fresh, trusted samples are being decoded.</summary>
    public bool IsFlowing => _driver.Position > 0 && !_stale && !_skipping && !_inDoubt;

    public long SkipCount => Volatile.Read(ref _skipCount);

    public long SkippedSamples => _driver.SkippedSamples;

    /// <summary>Time spent decoding rather than waiting.</summary>
    public double BusySeconds { get; private set; }

    public long AllocatedBytes { get; private set; }

    private double MsUntilStale => _options.StaleAfterMs - (1000 * (Clock.NowSeconds - _intake.WrittenSeconds));

    public void Run()
    {
        // The runtime makes what a thread needs in order to wait on its first wait.
        _intake.Pieces.Wait(1);
        long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        while (!_intake.Pieces.IsDone)
        {
            bool watching = !_options.IsReplay && !_stale && _driver.Position > 0;
            int napMs = watching ? (int)Math.Clamp(Math.Ceiling(MsUntilStale), 0, LongestNapMs) : LongestNapMs;
            if (!_intake.Pieces.Wait(napMs) && watching && MsUntilStale <= 0)
            {
                _stale = true;
                Control(ControlLabels.Stale, _driver.Position - 1);
                _notices.Tell(_stopped);
            }

            Drain();
        }

        AllocatedBytes = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
        if (!_options.IsReplay)
        {
            SkipTo(_intake.SampleCount);
        }
    }

    /// <summary>Decodes what is waiting.</summary>
    public void Drain()
    {
        _dispatcher.StepClock.StartAt(Clock.NowSeconds);
        while (_intake.Pieces.TryTake(out _piece))
        {
            Process();
        }
    }

    private void Process()
    {
        double now = Clock.NowSeconds;
        if (_flatOut)
        {
            // The reader runs ahead, so time in the queue says nothing about the decoder.
            _piece = _piece with { ArrivedSeconds = now };
        }

        _dispatcher.StepClock.StartAt(_piece.ArrivedSeconds);
        if (_stale)
        {
            _stale = false;
            _notices.Tell(_returned, isWarning: false);
        }

        SkipTo(_piece.Start);
        SetSkipping(now - _piece.ArrivedSeconds + _piece.AgeSeconds > (_skipping ? FreshSeconds : MaxAgeSeconds));
        if (_piece.InDoubt != _inDoubt)
        {
            _inDoubt = _piece.InDoubt;
            Control(_inDoubt ? ControlLabels.Doubt : ControlLabels.Trust, _driver.Position);
        }

        if (_piece.AfterGap)
        {
            _driver.Apply(Marker.GapLabel);
        }

        if (_options.Learn && _options.Learner?.Due(_driver.Position) is { } lesson)
        {
            Control(lesson, _driver.Position);
        }

        for (int left = _piece.Count; left > 0; )
        {
            ReadOnlySpan<float> samples = _intake.Samples.Peek(left);
            _driver.Feed(samples);
            _intake.Samples.Release(samples);
            left -= samples.Length / _channelCount;
        }

        BusySeconds += Clock.NowSeconds - now;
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
        Control(skipping ? ControlLabels.Skip : ControlLabels.Resume, _driver.Position);
        if (skipping)
        {
            Volatile.Write(ref _skipCount, _skipCount + 1);
            _notices.Tell(
                "The decoder was over a second behind the signal and skips to fresh data. The recording keeps every sample."
            );
        }
    }

    private void Control(string label, long sample)
    {
        _options.Recorder?.Mark(sample, label);
        _driver.Apply(label);
    }

    private void Decided(in Decision decision)
    {
        _dispatcher.HandOver(decision, _piece.ArrivedSeconds, _piece.TransportSeconds);
        double now = Clock.NowSeconds;
        _dispatcher.StepClock.StartAt(now);
        if (_flatOut)
        {
            // The next hop of a large block is not late for having come after this one.
            _piece = _piece with { ArrivedSeconds = now };
        }
        else
        {
            _intake.WakeAt(decision.State == DecisionState.Stale ? 0 : decision.Sample + _hopSamples);
        }
    }
}
