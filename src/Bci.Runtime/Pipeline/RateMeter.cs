namespace Bci.Runtime.Pipeline;

/// <summary>The rate at which samples really arrive: the slope of a line through arrival time against count.</summary>
/// <remarks>One thread counts; any thread may read.</remarks>
internal sealed class RateMeter
{
    private const double ShortestSeconds = 1.5;
    private const double LongestSeconds = 30;

    // What was waiting when the source opened arrives at once, and says nothing about the rate.
    private const double LeadInSeconds = 0.3;

    private double _startSeconds = double.NaN;
    private double _measuredHz = double.NaN;
    private double _measuredOverSeconds;
    private Regression _line;

    /// <summary>NaN until enough has arrived.</summary>
    public double MeasuredHz => Volatile.Read(ref _measuredHz);

    public void Count(long sampleCount, double nowSeconds, bool restart)
    {
        double elapsed = nowSeconds - _startSeconds;
        if (restart || double.IsNaN(elapsed) || elapsed >= LongestSeconds)
        {
            _startSeconds = nowSeconds + LeadInSeconds;
            _line = default;
            return;
        }

        if (elapsed < 0)
        {
            return;
        }

        // After a restart, the earlier figure stands until the new one is about as sure.
        _line.Add(sampleCount, elapsed);
        bool isLongEnough = elapsed > ShortestSeconds && elapsed >= Math.Min(_measuredOverSeconds, LongestSeconds / 3);
        if (isLongEnough && _line.SecondsPerSample > 0)
        {
            _measuredOverSeconds = elapsed;
            Volatile.Write(ref _measuredHz, 1 / _line.SecondsPerSample);
        }
    }

    /// <summary>Least squares by Welford's update.</summary>
    private struct Regression
    {
        private long _count;
        private double _meanSamples;
        private double _meanSeconds;
        private double _covariance;
        private double _variance;

        public readonly double SecondsPerSample => _covariance / _variance;

        public void Add(long samples, double seconds)
        {
            _count++;
            double deviation = samples - _meanSamples;
            _meanSamples += deviation / _count;
            _meanSeconds += (seconds - _meanSeconds) / _count;
            _covariance += deviation * (seconds - _meanSeconds);
            _variance += deviation * (samples - _meanSamples);
        }
    }
}
