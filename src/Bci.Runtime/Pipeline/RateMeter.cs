namespace Bci.Runtime.Pipeline;

/// <summary>The rate at which samples really arrive: the slope of a line through arrival time against sample count.</summary>
/// <remarks>One thread counts; any thread may read.</remarks>
internal sealed class RateMeter
{
    private const double ShortestSeconds = 1.5,
        LongestSeconds = 30;

    // What was waiting when the source opened arrives at once, and says nothing about the rate.
    private const double LeadInSeconds = 0.3;

    private double _startSeconds = double.NaN,
        _measuredHz = double.NaN,
        _measuredOverSeconds;
    private double _blocks,
        _meanSeconds,
        _meanSamples,
        _covariance,
        _variance;

    /// <summary>NaN until enough has arrived.</summary>
    public double MeasuredHz => Volatile.Read(ref _measuredHz);

    public void Count(long sampleCount, double nowSeconds, bool restart)
    {
        double elapsed = nowSeconds - _startSeconds;
        if (restart || !(elapsed < LongestSeconds))
        {
            _startSeconds = nowSeconds + LeadInSeconds;
            _blocks = _meanSeconds = _meanSamples = _covariance = _variance = 0;
        }
        else if (elapsed >= 0)
        {
            // Welford's update.
            double samples = sampleCount - _meanSamples;
            _meanSamples += samples / ++_blocks;
            _meanSeconds += (elapsed - _meanSeconds) / _blocks;
            _covariance += samples * (elapsed - _meanSeconds);
            _variance += samples * (sampleCount - _meanSamples);
            if (
                elapsed > ShortestSeconds
                && elapsed >= Math.Min(_measuredOverSeconds, LongestSeconds / 3)
                && _covariance > 0
            )
            {
                _measuredOverSeconds = elapsed;
                Volatile.Write(ref _measuredHz, _variance / _covariance);
            }
        }
    }
}
