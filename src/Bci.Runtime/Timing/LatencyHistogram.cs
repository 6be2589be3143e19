using Bci.Runtime.Pipeline;
using HdrHistogram;

namespace Bci.Runtime.Timing;

/// <summary>Percentiles of any number of times, in fixed memory. One thread at a time.</summary>
internal sealed class LatencyHistogram(int significantDigits)
{
    private const long HourNanoseconds = 3_600_000_000_000;

    private readonly LongHistogram _nanoseconds = new(lowestTrackableValue: 100, HourNanoseconds, significantDigits);
    private double _maxMs;

    public LatencySummary Summary =>
        _nanoseconds.TotalCount == 0
            ? new(double.NaN, double.NaN, double.NaN)
            : new(PercentileMs(50), PercentileMs(99), _maxMs);

    public void Add(double ms)
    {
        _nanoseconds.RecordValue(Math.Clamp((long)(ms * 1e6), 0, HourNanoseconds));
        _maxMs = Math.Max(_maxMs, ms);
    }

    private double PercentileMs(double percentile) =>
        Math.Min(_nanoseconds.GetValueAtPercentile(percentile) / 1e6, _maxMs);
}
