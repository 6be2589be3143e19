using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>On the decoder thread: times each decision, and posts it to every output without waiting for any.</summary>
internal sealed class Dispatcher(PipelineOptions options, double sampleRateHz, OutputThread[] outputs)
{
    private readonly CommandGate _gate = new(
        (long)(options.DwellMs * sampleRateHz / 1000),
        (long)(options.RefractoryMs * sampleRateHz / 1000)
    );
    private readonly LatencyHistogram _latency = new(significantDigits: 3);
    private readonly LatencyHistogram[] _steps =
    [
        .. StepTimes.Names.Select(_ => new LatencyHistogram(significantDigits: 2)),
    ];
    private double _transportSum;
    private long _transportCount;

    /// <summary>The newest decisions, which a display takes at the start of each frame.</summary>
    public Mailbox<DecisionEvent> Display { get; } = new(capacity: 256, dropOldest: true);

    public StepClock StepClock { get; } = new();

    public long Decisions { get; private set; }

    public long Commands { get; private set; }

    public long DeadlineMisses { get; private set; }

    /// <summary>NaN if the stamps run ahead of the clock, as those of a fast playback do.</summary>
    public double TransportMs => _transportSum >= 0 ? 1000 * _transportSum / _transportCount : double.NaN;

    /// <summary>Only once the decoder thread has ended.</summary>
    public LatencySummary Latency => _latency.Summary;

    /// <inheritdoc cref="Latency"/>
    public (string Name, LatencySummary Ms)[] StepLatencies =>
        [.. StepTimes.Names.Zip(_steps, (name, step) => (name, step.Summary))];

    public void HandOver(in Decision decision, double arrivedSeconds, double transportSeconds)
    {
        int command = _gate.Next(decision);
        var stamped = new DecisionEvent(decision, command, LatencyMs: 0, Clock.NowSeconds);
        if (stamped.IsTimed)
        {
            double latencyMs = 1000 * (stamped.Seconds - arrivedSeconds);
            stamped = stamped with { LatencyMs = latencyMs, Steps = StepClock.Take(latencyMs, stamped.Seconds) };
        }

        foreach (OutputThread output in outputs)
        {
            output.Post(stamped);
        }

        Display.TryPost(stamped);
        Decisions++;
        Commands += command >= 0 ? 1 : 0;
        if (stamped.IsTimed)
        {
            Count(stamped, transportSeconds);
        }
    }

    private void Count(in DecisionEvent stamped, double transportSeconds)
    {
        _latency.Add(stamped.LatencyMs);
        DeadlineMisses += stamped.LatencyMs > options.BudgetMs ? 1 : 0;
        for (int step = 0; step < _steps.Length; step++)
        {
            _steps[step].Add(stamped.Steps[step]);
        }

        if (!double.IsNaN(transportSeconds))
        {
            _transportSum += transportSeconds;
            _transportCount++;
        }
    }
}
