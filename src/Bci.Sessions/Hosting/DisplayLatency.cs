using Bci.Runtime.Pipeline;
using Bci.Runtime.Timing;

namespace Bci.Sessions.Hosting;

/// <summary>From the hand-over of a decision to the first frame that shows it. Any thread may call.</summary>
internal sealed class DisplayLatency
{
    private readonly Lock _counting = new();
    private LatencyHistogram _histogram = new(significantDigits: 2);

    public void Add(double ms)
    {
        lock (_counting)
        {
            _histogram.Add(ms);
        }
    }

    /// <summary>The figures since the last call.</summary>
    public LatencySummary Take()
    {
        lock (_counting)
        {
            LatencySummary summary = _histogram.Summary;
            _histogram = new LatencyHistogram(significantDigits: 2);
            return summary;
        }
    }
}
