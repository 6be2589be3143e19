using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>Turns timestamped samples and events into a signal that counts samples: with gaps, and with each event on its sample.</summary>
/// <remarks>The acquisition thread only. This is the one place where a sender's clock matters.</remarks>
internal sealed class StampedFeed
{
    private const double ForeignSeconds = 2,
        StrayMarkerSeconds = 20,
        BlockSeconds = 0.1,
        SkewDrift = 1e-3;

    // Arrival times are rough, and say nothing about the rate across a stall.
    private const double ArrivalTolerance = 0.3,
        StallSeconds = 0.3;
    private const int MostHeldValues = 16 << 20;

    private readonly string _name;
    private readonly DeviceSetup _device;
    private readonly ISignalSink _sink;
    private readonly StampWatch _watch;
    private readonly StampRate _rate;

    // For a sender that makes its stamps up from the declared rate. A playback may be slow on purpose, so it has none.
    private readonly StampRate? _arrivalRate;
    private readonly MarkerPlacer _placer;
    private readonly int _channelCount,
        _blockSamples;
    private float[] _buffer;
    private int _count,
        _clearCount;
    private double _clearStamp,
        _clearLag,
        _lastStamp,
        _addedAt,
        _deliveredAt,
        _markersTakenAt = Clock.NowSeconds;
    private bool _afterGap,
        _anchored,
        _steppedBack,
        _inDoubt,
        _toldOfStrayMarkers;

    // This machine's clock minus the sender's, for a sender whose stamps are on some other clock; otherwise null.
    private double? _skewSeconds;

    public StampedFeed(string name, DeviceSetup device, ISignalSink sink, bool isPlayback)
    {
        (_name, _device, _sink) = (name, device, sink);
        double rateHz = device.Signal.SampleRateHz;
        _watch = new StampWatch(1 / rateHz);
        _rate = new StampRate(rateHz);
        _arrivalRate = isPlayback ? null : new StampRate(rateHz, ArrivalTolerance);
        _placer = new MarkerPlacer(marker => device.Mark(marker, sink));
        _channelCount = device.Signal.Channels.Count;
        _blockSamples = (int)Math.Ceiling(BlockSeconds * rateHz);
        _buffer = new float[_blockSamples * _channelCount];
    }

    public void Add(ReadOnlySpan<float> sample, double stamp, double nowSeconds)
    {
        _addedAt = nowSeconds;
        if (_steppedBack)
        {
            _placer.Flush();
            Break(double.PositiveInfinity);
            _sink.Tell(
                $"{_name} stepped its timestamps back by {_watch.BreakSeconds:F1} s. The place is marked as a gap."
            );
            (_clearCount, _clearStamp, _clearLag) = (_count, _lastStamp, 0);
        }

        StampVerdict verdict = _watch.Next(stamp);
        _steppedBack = verdict == StampVerdict.SteppedBack;
        if (_steppedBack)
        {
            // What came before the step goes out first; the step itself counts once a second sample bears it out.
            _clearCount = _count;
            Deliver(nowSeconds);
        }

        if ((_count + 1) * _channelCount > _buffer.Length)
        {
            Array.Resize(ref _buffer, 2 * _buffer.Length);
        }

        sample.CopyTo(_buffer.AsSpan(_count++ * _channelCount));
        _lastStamp = stamp;
        if (verdict == StampVerdict.Gap || (verdict == StampVerdict.Suspect && _count * _channelCount > MostHeldValues))
        {
            ConfirmGap(nowSeconds);
        }
        else if (verdict == StampVerdict.Continuous)
        {
            (_clearCount, _clearStamp, _clearLag) = (_count, stamp - _watch.LagSeconds, _watch.LagSeconds);
        }

        if (_clearCount >= _blockSamples)
        {
            Deliver(nowSeconds);
        }
    }

    /// <summary>Called when no further sample is waiting.</summary>
    public void Drained(double nowSeconds)
    {
        if (_count > _clearCount + 1 && nowSeconds - _addedAt > StampWatch.ConfirmSeconds)
        {
            ConfirmGap(nowSeconds);
        }

        Deliver(nowSeconds);
    }

    /// <summary>The connection has ended: delivers all that is held. What comes next follows a gap, on a clock of its own.</summary>
    public void Restart(double nowSeconds)
    {
        // A closing liblsl outlet may send one made-up sample, stamped with the moment of closing.
        (_count, _steppedBack) = (_count == _clearCount + 1 ? _clearCount : _count, false);
        if (_count > _clearCount)
        {
            ConfirmGap(nowSeconds);
        }

        Deliver(nowSeconds);
        _placer.Flush();
        _watch.Restart();
        Break(double.PositiveInfinity);
    }

    /// <summary>An event's stamp may be on the EEG's clock or on this machine's.</summary>
    public void AddMarker(string label, double stamp, double nowSeconds)
    {
        double skew = _skewSeconds ?? 0,
            earliest = Math.Min(_markersTakenAt - skew, _lastStamp),
            latest = Math.Max(nowSeconds - skew, _lastStamp);
        double Distance(double time) => Math.Max(0, Math.Max(earliest - time, time - latest));
        double onEegClock = Distance(stamp - skew) < Distance(stamp) ? stamp - skew : stamp;
        if (_clearStamp != 0 && !(Distance(onEegClock) < StrayMarkerSeconds))
        {
            onEegClock = nowSeconds - skew;
            if (!_toldOfStrayMarkers)
            {
                _toldOfStrayMarkers = true;
                _sink.Tell(
                    "A marker stream is on neither the EEG's clock nor this machine's, so its events are placed by when they arrive."
                );
            }
        }

        _placer.Add(label, onEegClock);
    }

    /// <summary>Every event stamped before now has been added.</summary>
    public void MarkersTaken(double nowSeconds) => _markersTakenAt = nowSeconds;

    private void ConfirmGap(double nowSeconds)
    {
        if (_watch.IsSuspect)
        {
            _watch.Confirm();
        }

        Deliver(nowSeconds);
        Break(_watch.BreakSeconds);
        _sink.Tell($"{_name} lost {_watch.BreakSeconds:0.0#} s of signal. The place is marked as a gap.");
        (_clearCount, _clearStamp, _clearLag) = (_count, _lastStamp, 0);
    }

    private void Break(double lostSeconds)
    {
        _sink.Gap(lostSeconds);
        _rate.Lose(lostSeconds);
        (_afterGap, _anchored) = (true, false);
    }

    private void Deliver(double nowSeconds)
    {
        if (_clearCount == 0)
        {
            return;
        }

        FollowRate(nowSeconds);
        FollowClock(nowSeconds);
        bool onThisClock = _skewSeconds is null && _clearStamp < nowSeconds + BlockSeconds;
        _device.Deliver(_buffer.AsSpan(0, _clearCount * _channelCount), _sink, onThisClock ? _clearStamp : null);
        _placer.Advance(_sink.SampleCount - 1, _clearStamp, _watch.PeriodSeconds, _afterGap);
        _buffer.AsSpan((_clearCount * _channelCount)..(_count * _channelCount)).CopyTo(_buffer);
        (_count, _clearCount, _afterGap) = (_count - _clearCount, 0, false);
    }

    private void FollowClock(double nowSeconds)
    {
        double skew = nowSeconds - _clearStamp;
        if (!_anchored)
        {
            bool foreign = Math.Abs(skew) > ForeignSeconds;
            if (foreign && _skewSeconds is null)
            {
                _sink.Tell(
                    $"{_name} has timestamps {Math.Abs(skew):F0} s off the LSL clock{(skew < -1e9 ? " (Unix time)" : "")}, so cues are aligned by when the signal arrives."
                );
            }

            (_skewSeconds, _anchored) = (foreign ? skew : null, true);
        }
        else if (_skewSeconds is { } known)
        {
            // The quickest arrival is the truest.
            _skewSeconds = Math.Min(skew, known + (SkewDrift * (nowSeconds - _deliveredAt)));
        }

        _deliveredAt = nowSeconds;
    }

    private void FollowRate(double nowSeconds)
    {
        _rate.Count(_sink.SampleCount + _clearCount, _clearStamp + _clearLag);
        _watch.PeriodSeconds = 1 / _rate.MeasuredHz;
        if (_afterGap || nowSeconds - _deliveredAt > StallSeconds)
        {
            _arrivalRate?.Lose(double.PositiveInfinity);
        }

        // Arriving too fast is only a backlog.
        _arrivalRate?.Count(_sink.SampleCount + _clearCount, nowSeconds);
        double? wrongHz =
            _rate.IsWrong ? _rate.MeasuredHz
            : _arrivalRate?.MeasuredHz < _device.Signal.SampleRateHz ? _arrivalRate.MeasuredHz
            : null;
        if (wrongHz.HasValue != _inDoubt)
        {
            _inDoubt = wrongHz.HasValue;
            _sink.Doubt(_inDoubt);
            _sink.Tell(
                _inDoubt
                    ? $"{_name} declares {_device.Signal.SampleRateHz:0.##} Hz but delivers about {wrongHz:F0} Hz. No command is given while that lasts. Check the connector's rate and the link."
                    : $"{_name} delivers its declared rate again."
            );
        }
    }
}
