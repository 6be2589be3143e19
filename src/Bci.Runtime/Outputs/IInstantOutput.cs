namespace Bci.Runtime.Outputs;

/// <summary>
/// An output that only puts a decision into a queue which has its own thread, so that a further one would be a delay.
/// </summary>
/// <remarks>
/// The decoder thread calls <see cref="IDecisionOutput.Publish"/>, which must never wait for a client, a device or a
/// disk, and allocates nothing. Nobody calls <see cref="IDecisionOutput.Flush"/>.
/// </remarks>
internal interface IInstantOutput : IDecisionOutput;
