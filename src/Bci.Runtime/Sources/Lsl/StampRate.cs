namespace Bci.Runtime.Sources.Lsl;

/// <summary>
/// Compares the rate that a stream declares with the rate that its timestamps or arrival times show. At a wrong rate
/// every rhythm lies at a wrong frequency, so a gross error has to be found within the second in which the decoder is
/// still settling.
/// </summary>
/// <param name="tolerance">The share by which the rate may be off.</param>
internal sealed class StampRate(double declaredHz, double tolerance = 0.1)
{
    private const double StretchSeconds = 10;
    private const double LongGapSeconds = 1;

    // Joining in the middle of a burst makes a stream look fast, so that direction gets more slack.
    private const double SlowSlackSeconds = 0.35;
    private const double FastSlackSeconds = 1;

    // A few gaps are losses. Many mean that the rate is wrong, and the chunks only seem to lie apart.
    private const int MostGaps = 2;

    // NaN until the next count starts a new stretch.
    private double _startStamp = double.NaN;
    private double _lostSeconds;
    private double _measuredHz;
    private long _startSample;
    private int _gaps;

    public bool IsWrong { get; private set; }

    /// <summary>The declared rate, unless that is wrong.</summary>
    public double MeasuredHz => IsWrong ? _measuredHz : declaredHz;

    public void Lose(double seconds)
    {
        _lostSeconds += seconds;
        _gaps++;
        if (seconds > LongGapSeconds)
        {
            _startStamp = double.NaN;
        }
    }

    public void Count(long sample, double stamp)
    {
        double lostSeconds = _gaps > MostGaps ? 0 : _lostSeconds;
        double elapsed = stamp - _startStamp - lostSeconds;
        double expected = (sample - _startSample) / declaredHz;
        double excess = elapsed - expected;
        double slack = excess > 0 ? SlowSlackSeconds : FastSlackSeconds;
        bool wrong = expected > 0 && Math.Abs(excess) > slack + (tolerance * expected);
        bool complete = Math.Max(elapsed, expected) > StretchSeconds;
        if (wrong || complete)
        {
            IsWrong = wrong;
            _measuredHz = declaredHz * expected / Math.Max(elapsed, expected / 100);
        }

        if (complete || double.IsNaN(elapsed))
        {
            _startStamp = stamp;
            _startSample = sample;
            _lostSeconds = 0;
            _gaps = 0;
        }
    }
}
