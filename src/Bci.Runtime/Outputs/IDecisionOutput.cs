using Bci.Core;

namespace Bci.Runtime.Outputs;

/// <summary>A decision as the outputs get it.</summary>
/// <param name="Command">The class that has just been active for the dwell time, or -1.</param>
/// <param name="LatencyMs">From the arrival of the sample that completed the hop to now.</param>
/// <param name="Seconds">When it was handed over, on <see cref="Timing.Clock"/>.</param>
public readonly record struct DecisionEvent(Decision Decision, int Command, double LatencyMs, double Seconds)
{
    internal Timing.StepTimes Steps { get; init; }

    /// <summary>No sample completes a stale decision, so it has no latency.</summary>
    internal bool IsTimed => Decision.State != DecisionState.Stale;
}

/// <summary>Receives decisions in order on a thread of its own, so it may block without delaying the decoder.</summary>
public interface IDecisionOutput
{
    /// <summary>Whether it wants active decisions that are already old, as a log does and a robot does not.</summary>
    bool KeepsHistory => false;

    void Publish(in DecisionEvent decision);

    /// <summary>Called whenever no further decision is waiting.</summary>
    void Flush() { }
}
