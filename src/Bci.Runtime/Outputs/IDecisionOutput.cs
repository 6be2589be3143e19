using Bci.Core;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Outputs;

/// <summary>A decision as the outputs get it.</summary>
/// <param name="Command">The class that is commanded now, or -1.</param>
/// <param name="LatencyMs">From the arrival of the sample that completed the hop to now.</param>
/// <param name="Seconds">When it was handed over, on <see cref="Clock"/>.</param>
public readonly record struct DecisionEvent(Decision Decision, int Command, double LatencyMs, double Seconds)
{
    /// <summary>The phase of a run without cues.</summary>
    internal const string FreePhase = "free";

    private readonly bool _disarmed;

    /// <summary>While false, no class is active and no command is given.</summary>
    public bool Armed
    {
        get => !_disarmed;
        init => _disarmed = !value;
    }

    /// <summary>Where the run stands, such as "free", "imagery", "rest" or "paused".</summary>
    public string Phase
    {
        get => field ?? FreePhase;
        init;
    }

    internal StepTimes Steps { get; init; }

    /// <summary>No sample completes a stale decision, so it has no latency.</summary>
    internal bool IsTimed => Decision.State != DecisionState.Stale;
}

/// <summary>Receives decisions in order on a thread of its own, so it may block without delaying the decoder.</summary>
public interface IDecisionOutput
{
    /// <summary>Whether it wants active decisions that are already old, as a log does and a robot does not.</summary>
    /// <remarks>If not, it also gets one stale decision after the last of a run, should that one be active.</remarks>
    bool KeepsHistory => false;

    void Publish(in DecisionEvent decision);

    /// <summary>Called whenever no further decision is waiting.</summary>
    void Flush() { }
}
