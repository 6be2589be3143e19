namespace Bci.Runtime.Outputs;

/// <summary>
/// An output that nobody is waiting for. Its thread comes for the decisions five times a second, since waking it for
/// each would take a core just when the other outputs need one.
/// </summary>
internal interface ILogOutput : IDecisionOutput;
