using Bci.Runtime.Outputs;

namespace Bci.Sessions.Tests.Support;

/// <summary>Keeps every decision, to be read once the run has ended.</summary>
internal sealed class Collector : IDecisionOutput
{
    public List<DecisionEvent> Events { get; } = [];

    public bool KeepsHistory => true;

    public void Publish(in DecisionEvent decision) => Events.Add(decision);
}
