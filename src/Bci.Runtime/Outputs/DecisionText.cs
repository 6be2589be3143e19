using Bci.Core;

namespace Bci.Runtime.Outputs;

internal static class DecisionText
{
    /// <summary>The name of a state in logs, messages and displays.</summary>
    public static string Name(this DecisionState state) =>
        state switch
        {
            DecisionState.Active => "active",
            DecisionState.Idle => "idle",
            DecisionState.Artifact => "artifact",
            DecisionState.Settling => "settling",
            _ => "stale",
        };
}
