using Bci.Formats.Stamps;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>
/// Turns timestamped samples and events into a signal that counts samples:
/// with gaps, and with each event on its sample.
/// </summary>
/// <remarks>The acquisition thread only. This is the one place where a sender's clock matters.</remarks>
internal sealed class StampedFeed
{
    private const double StrayMarkerSeconds = 20;
    private const double BlockSeconds = 0.1;

    // Arrival times are rough, and say nothing about the rate across a stall.
    private const double ArrivalTolerance = 0.3;
    private const double StallSeconds = 0.3;
    private const int MostHeldValues = 16 << 20;

    private readonly string _name;
    private readonly DeviceSetup _device;
    private readonly ISignalSink _sink;
    private readonly StampWatch _watch;
    private readonly StampRate _rate;

    // For a sender that makes its stamps up from the declared rate. A playback may be slow on purpose, so it has none.
    private readonly StampRate? _arrivalRate;
    private readonly MarkerPlacer _placer;
    private readonly ClockSkew _skew;
    private readonly int _channelCount;
    private readonly int _blockSamples;

    // [sample, channel]. The first _readyCount of its _count samples follow on without a break and may be delivered.
    // The rest are held until the stamps show whether a gap lies before them.
    private float[] _buffer;
    private int _count;
    private int _readyCount;

    // The stamp of the last ready sample without its jitter, and that jitter.
    private double _readyStamp;
    private double _readyLag;
    private double _lastStamp;

    // On this machine's clock.
    private double _addedAt;
    private double _deliveredAt;
    private double _markersTakenAt = Clock.NowSeconds;

    private bool _afterGap;
    private bool _steppedBack;
    private bool _inDoubt;
    private bool _toldOfStrayMarkers;

    public StampedFeed(string name, DeviceSetup device, ISignalSink sink, bool isPlayback)
    {
        _name = name;
        _device = device;
        _sink = sink;
        double rateHz = device.Signal.SampleRateHz;
        _watch = new StampWatch(1 / rateHz);
        _rate = new StampRate(rateHz);
        _arrivalRate = isPlayback ? null : new StampRate(rateHz, ArrivalTolerance);
        _placer = new MarkerPlacer(marker => device.Mark(marker, sink));
        _skew = new ClockSkew(name, sink);
        _channelCount = device.Signal.Channels.Count;
        _blockSamples = (int)Math.Ceiling(BlockSeconds * rateHz);
        _buffer = new float[_blockSamples * _channelCount];
    }

    public void Add(ReadOnlySpan<float> sample, double stamp, double nowSeconds)
    {
        _addedAt = nowSeconds;
        if (_steppedBack)
        {
            ConfirmStepBack();
        }

        StampVerdict verdict = _watch.Next(stamp);
        _steppedBack = verdict == StampVerdict.SteppedBack;
        if (_steppedBack)
        {
            // What came before the step goes out first. The step itself counts only once a second sample follows.
            _readyCount = _count;
            Deliver(nowSeconds);
        }

        Append(sample, stamp);
        bool holdsTooMuch = verdict == StampVerdict.Suspect && _count * _channelCount > MostHeldValues;
        if (verdict == StampVerdict.Gap || holdsTooMuch)
        {
            ConfirmGap(nowSeconds);
        }
        else if (verdict == StampVerdict.Continuous)
        {
            MarkAllReady(_watch.LagSeconds);
        }

        if (_readyCount >= _blockSamples)
        {
            Deliver(nowSeconds);
        }
    }

    /// <summary>Called when no further sample is waiting.</summary>
    public void Drained(double nowSeconds)
    {
        if (_count > _readyCount + 1 && nowSeconds - _addedAt > StampWatch.ConfirmSeconds)
        {
            ConfirmGap(nowSeconds);
        }

        Deliver(nowSeconds);
    }

    /// <summary>
    /// The connection has ended: delivers all that is held. What comes next follows a gap, on a clock of its own.
    /// </summary>
    public void Restart(double nowSeconds)
    {
        _steppedBack = false;

        // A closing liblsl outlet may send one made-up sample, stamped with the moment of closing.
        if (_count == _readyCount + 1)
        {
            _count = _readyCount;
        }

        if (_count > _readyCount)
        {
            ConfirmGap(nowSeconds);
        }

        Deliver(nowSeconds);
        _placer.Flush();
        _watch.Restart();
        ReportGap(double.PositiveInfinity);
    }

    /// <summary>An event's stamp may be on the EEG's clock or on this machine's.</summary>
    public void AddMarker(string label, double stamp, double nowSeconds)
    {
        double skew = _skew.Seconds ?? 0;

        // The event happened since markers were last taken, so the clock that puts it nearer to that span is its own.
        double earliest = Math.Min(_markersTakenAt - skew, _lastStamp);
        double latest = Math.Max(nowSeconds - skew, _lastStamp);
        double Distance(double time) => Math.Max(0, Math.Max(earliest - time, time - latest));
        double onEegClock = Distance(stamp - skew) < Distance(stamp) ? stamp - skew : stamp;
        bool isPlausible = Distance(onEegClock) < StrayMarkerSeconds;
        if (_readyStamp != 0 && !isPlausible)
        {
            onEegClock = nowSeconds - skew;
            if (!_toldOfStrayMarkers)
            {
                _toldOfStrayMarkers = true;
                _sink.Tell(
                    "A marker stream is on neither the EEG's clock nor this machine's, "
                        + "so its events are placed by when they arrive."
                );
            }
        }

        _placer.Add(label, onEegClock);
    }

    /// <summary>Every event stamped before now has been added.</summary>
    public void MarkersTaken(double nowSeconds) => _markersTakenAt = nowSeconds;

    private void Append(ReadOnlySpan<float> sample, double stamp)
    {
        if ((_count + 1) * _channelCount > _buffer.Length)
        {
            Array.Resize(ref _buffer, 2 * _buffer.Length);
        }

        sample.CopyTo(_buffer.AsSpan(_count * _channelCount));
        _count++;
        _lastStamp = stamp;
    }

    private void MarkAllReady(double lagSeconds)
    {
        _readyCount = _count;
        _readyStamp = _lastStamp - lagSeconds;
        _readyLag = lagSeconds;
    }

    private void ConfirmStepBack()
    {
        _placer.Flush();
        ReportGap(double.PositiveInfinity);
        _sink.Tell($"{_name} stepped its timestamps back by {_watch.BreakSeconds:F1} s. The place is marked as a gap.");
        MarkAllReady(lagSeconds: 0);
    }

    private void ConfirmGap(double nowSeconds)
    {
        if (_watch.IsSuspect)
        {
            _watch.Confirm();
        }

        Deliver(nowSeconds);
        ReportGap(_watch.BreakSeconds);
        _sink.Tell($"{_name} lost {_watch.BreakSeconds:0.0#} s of signal. The place is marked as a gap.");
        MarkAllReady(lagSeconds: 0);
    }

    private void ReportGap(double lostSeconds)
    {
        _sink.Gap(lostSeconds);
        _rate.Lose(lostSeconds);
        _skew.Restart();
        _afterGap = true;
    }

    /// <summary>Writes the ready samples to the sink, and moves the held ones to the front of the buffer.</summary>
    private void Deliver(double nowSeconds)
    {
        if (_readyCount == 0)
        {
            return;
        }

        MeasureRate(nowSeconds);
        ReportRate();
        _skew.Update(_readyStamp, nowSeconds, nowSeconds - _deliveredAt);
        _deliveredAt = nowSeconds;

        int readyValues = _readyCount * _channelCount;
        bool onThisClock = _skew.Seconds is null && _readyStamp < nowSeconds + BlockSeconds;
        _device.Deliver(_buffer.AsSpan(0, readyValues), _sink, onThisClock ? _readyStamp : null, _afterGap);
        _placer.Advance(_sink.SampleCount - 1, _readyStamp, 1 / _rate.MeasuredHz, _afterGap);

        _count -= _readyCount;
        _buffer.AsSpan(readyValues, _count * _channelCount).CopyTo(_buffer);
        _readyCount = 0;
        _afterGap = false;
    }

    private void MeasureRate(double nowSeconds)
    {
        long samples = _sink.SampleCount + _readyCount;
        _rate.Count(samples, _readyStamp + _readyLag);

        // A long backlog passes for a fast rate, and after it every chunk would seem late.
        _watch.PeriodSeconds = 1 / Math.Min(_rate.MeasuredHz, _device.Signal.SampleRateHz);
        if (_afterGap || nowSeconds - _deliveredAt > StallSeconds)
        {
            _arrivalRate?.Lose(double.PositiveInfinity);
        }

        _arrivalRate?.Count(samples, nowSeconds);
    }

    /// <returns>The measured rate, or null if it agrees with the declared one.</returns>
    private double? WrongRateHz()
    {
        if (_rate.IsWrong)
        {
            return _rate.MeasuredHz;
        }

        // Arriving too fast is only a backlog.
        double? arrivalHz = _arrivalRate?.MeasuredHz;
        return arrivalHz < _device.Signal.SampleRateHz ? arrivalHz : null;
    }

    /// <summary>Tells the sink when the rate turns wrong, and when it is right again.</summary>
    private void ReportRate()
    {
        double? wrongHz = WrongRateHz();
        if (wrongHz.HasValue == _inDoubt)
        {
            return;
        }

        _inDoubt = wrongHz.HasValue;
        _sink.Doubt(_inDoubt);
        if (_inDoubt)
        {
            _sink.Tell(
                $"{_name} declares {_device.Signal.SampleRateHz:0.##} Hz but delivers about {wrongHz:F0} Hz. "
                    + "No command is given while that lasts. Check the connector's rate and the link."
            );
        }
        else
        {
            _sink.Tell($"{_name} delivers its declared rate again.");
        }
    }
}
