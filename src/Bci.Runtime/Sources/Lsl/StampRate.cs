namespace Bci.Runtime.Sources.Lsl;

/// <summary>
/// Compares the rate that a stream declares with the rate that its timestamps or arrival times show. At a wrong rate every rhythm lies at a
/// wrong frequency, so a gross error has to be found within the second in which the decoder is still settling.
/// </summary>
/// <param name="tolerance">The share by which the rate may be off.</param>
internal sealed class StampRate(double declaredHz, double tolerance = 0.1)
{
    private const double StretchSeconds = 10,
        LongGapSeconds = 1;

    // Joining in the middle of a burst makes a stream look fast, so that direction gets more slack.
    private const double SlowSlackSeconds = 0.35,
        FastSlackSeconds = 1;

    // A few gaps are losses. Many mean that the rate is wrong, and the chunks only seem to lie apart.
    private const int MostGaps = 2;

    private double _startStamp = double.NaN,
        _lostSeconds,
        _measuredHz;
    private long _startSample;
    private int _gaps;

    public bool IsWrong { get; private set; }

    /// <summary>The declared rate, unless that is wrong.</summary>
    public double MeasuredHz => IsWrong ? _measuredHz : declaredHz;

    public void Lose(double seconds)
    {
        _lostSeconds += seconds;
        _gaps++;
        _startStamp = seconds > LongGapSeconds ? double.NaN : _startStamp;
    }

    public void Count(long sample, double stamp)
    {
        double elapsed = stamp - _startStamp - (_gaps > MostGaps ? 0 : _lostSeconds),
            expected = (sample - _startSample) / declaredHz;
        double excess = elapsed - expected;
        bool wrong =
            expected > 0
            && Math.Abs(excess) > (excess > 0 ? SlowSlackSeconds : FastSlackSeconds) + (tolerance * expected);
        bool complete = Math.Max(elapsed, expected) > StretchSeconds;
        if (wrong || complete)
        {
            IsWrong = wrong;
            _measuredHz = declaredHz * expected / Math.Max(elapsed, expected / 100);
        }

        if (complete || double.IsNaN(elapsed))
        {
            (_startStamp, _startSample, _lostSeconds, _gaps) = (stamp, sample, 0, 0);
        }
    }
}
