using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime.Outputs;
using Bci.Runtime.Sham;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>On the decoder thread: times each decision, and posts it to every output without waiting for any.</summary>
internal sealed class Dispatcher(double budgetMs, OutputThread[] outputs, Blinder? blinder = null)
{
    private readonly LatencyHistogram _latency = new(significantDigits: 3);
    private readonly LatencyHistogram[] _steps =
    [
        .. StepTimes.Names.Select(_ => new LatencyHistogram(significantDigits: 2)),
    ];
    private volatile string? _phase;
    private DecisionEvent _last;
    private double _transportSum;
    private long _transportCount;

    public StepClock StepClock { get; } = new();

    /// <summary>What a session says the phase is, from any thread. If null, the controller's trials tell.</summary>
    public string? Phase
    {
        get => _phase;
        set => _phase = value;
    }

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

    public void HandOver(in Decision decision, Controller controller, double arrivedSeconds, double transportSeconds)
    {
        Decision shown = blinder?.Show(decision, controller) ?? decision;
        _last = new DecisionEvent(shown, shown.Command, LatencyMs: 0, Clock.NowSeconds)
        {
            Armed = controller.Armed,
            Phase = _phase ?? PhaseOf(controller, decision.Sample),
        };
        if (_last.IsTimed)
        {
            double latencyMs = 1000 * (_last.Seconds - arrivedSeconds);
            _last = _last with { LatencyMs = latencyMs, Steps = StepClock.Take(latencyMs, _last.Seconds) };
        }

        foreach (OutputThread output in outputs)
        {
            output.Post(output.GetsTruth ? _last with { Decision = decision, Command = decision.Command } : _last);
        }

        Count(_last, transportSeconds);
    }

    /// <summary>Keeps a run from ending on an active class, which a client might go on obeying.</summary>
    public void Close()
    {
        Decision last = _last.Decision;
        if (last.State != DecisionState.Active)
        {
            return;
        }

        float[] even = [.. Enumerable.Repeat(1f / last.Probabilities.Length, last.Probabilities.Length)];
        var stale = new Decision(last.Sample, DecisionState.Stale, -1, even);
        var closing = new DecisionEvent(stale, Command: -1, LatencyMs: 0, Clock.NowSeconds)
        {
            Armed = false,
            Phase = "done",
        };
        foreach (OutputThread output in outputs.Where(output => !output.KeepsHistory))
        {
            output.Post(closing);
        }
    }

    private static string PhaseOf(Controller controller, long sample)
    {
        if (!controller.Tuning.NeedsCues)
        {
            return DecisionEvent.FreePhase;
        }

        return controller.IsInTrial(sample) ? "imagery" : "rest";
    }

    private void Count(in DecisionEvent stamped, double transportSeconds)
    {
        Decisions++;
        if (stamped.Command >= 0)
        {
            Commands++;
        }

        if (!stamped.IsTimed)
        {
            return;
        }

        _latency.Add(stamped.LatencyMs);
        if (stamped.LatencyMs > budgetMs)
        {
            DeadlineMisses++;
        }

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
