using Bci.Core;

namespace Bci.Formats.Channels;

/// <summary>
/// A channel as a device or a file describes it, in the terms of LSL's metadata. Any part may be blank.
/// </summary>
/// <param name="Gain">Units per value sent.</param>
internal sealed record StatedChannel(string Name, string? Type = null, string? Unit = null, double Gain = 1)
{
    /// <summary>The kind, where a file states it so firmly that the name does not count.</summary>
    public ChannelKind? Kind { get; init; }
}
