using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Timing;
using HdrHistogram;

namespace Bci.Runtime.Pipeline;

/// <summary>On the decoder thread: times each decision, and posts it to every output without waiting for any.</summary>
internal sealed class Dispatcher(PipelineOptions options, double sampleRateHz, OutputThread[] outputs)
{
    private const long HourNanoseconds = 3_600_000_000_000;

    private readonly CommandGate _gate = new((long)(options.DwellMs * sampleRateHz / 1000), (long)(options.RefractoryMs * sampleRateHz / 1000));
    private readonly LongHistogram _latency = new(lowestTrackableValue: 100, HourNanoseconds, numberOfSignificantValueDigits: 3);
    private double _maxLatencyMs, _transportSum;
    private long _transportCount;

    /// <summary>The newest decisions, which a display takes at the start of each frame.</summary>
    public Mailbox<DecisionEvent> Display { get; } = new(capacity: 256, dropOldest: true);

    public long Decisions { get; private set; }

    public long Commands { get; private set; }

    public long DeadlineMisses { get; private set; }

    /// <summary>NaN if the stamps run ahead of the clock, as those of a fast playback do.</summary>
    public double TransportMs => _transportSum >= 0 ? 1000 * _transportSum / _transportCount : double.NaN;

    /// <summary>Only once the decoder thread has ended.</summary>
    public LatencySummary Latency => _latency.TotalCount == 0
        ? new LatencySummary(double.NaN, double.NaN, double.NaN)
        : new LatencySummary(PercentileMs(50), PercentileMs(99), _maxLatencyMs);

    public void HandOver(in Decision decision, double arrivedSeconds, double transportSeconds)
    {
        int command = _gate.Next(decision);
        double now = Clock.NowSeconds;

        // No sample completes a stale decision, so it has no latency.
        bool timed = decision.State != DecisionState.Stale;
        var stamped = new DecisionEvent(decision, command, timed ? 1000 * (now - arrivedSeconds) : 0, now);
        foreach (OutputThread output in outputs)
        {
            output.Post(stamped);
        }

        Display.TryPost(stamped);
        Decisions++;
        Commands += command >= 0 ? 1 : 0;
        if (timed)
        {
            _latency.RecordValue(Math.Clamp((long)(stamped.LatencyMs * 1e6), 0, HourNanoseconds));
            _maxLatencyMs = Math.Max(_maxLatencyMs, stamped.LatencyMs);
            DeadlineMisses += stamped.LatencyMs > options.BudgetMs ? 1 : 0;
        }

        if (timed && !double.IsNaN(transportSeconds))
        {
            _transportSum += transportSeconds;
            _transportCount++;
        }
    }

    private double PercentileMs(double percentile) => Math.Min(_latency.GetValueAtPercentile(percentile) / 1e6, _maxLatencyMs);
}
