using Bci.Runtime.Simulation;

namespace Bci.Runtime.Sources;

/// <summary>
/// A source with no person behind it, which a session has to tell its cues. It may be run again and again.
/// </summary>
internal interface IRehearsalSource : ISignalSource
{
    IStandIn StandIn { get; }
}
