namespace Bci.Runtime.Lsl;

/// <summary>A channel as a device describes it, in the terms of LSL's metadata. Any part may be blank.</summary>
/// <param name="Gain">Units per value sent.</param>
internal sealed record StatedChannel(string Name, string? Type = null, string? Unit = null, double Gain = 1);
