using Bci.Core;
using Bci.Formats.Hardware;

namespace Bci.Formats.Reading;

/// <summary>A channel as its file describes it: physical value = stored × gain + offset, in the stated unit.</summary>
/// <param name="Kind">Null where the file does not say.</param>
internal sealed record RawChannel(
    string Name,
    string Unit,
    double Gain = 1,
    double Offset = 0,
    ChannelKind? Kind = null
)
{
    /// <summary>A stored value that stands for a missing sample.</summary>
    public double Missing { get; init; } = double.NaN;

    /// <summary>The type that the file states, in its own words.</summary>
    public string? Type { get; init; }
}

/// <summary>What a format's reader finds. <see cref="FileRecording"/> then does what all formats share.</summary>
internal sealed record RawRecording(string Format, double SampleRateHz, RawChannel[] Channels, ISampleSource Source)
{
    /// <summary>That of the device which the file shows it to be from.</summary>
    public DeviceProfile Profile { get; init; } = DeviceProfile.None;

    /// <summary>The options that mean something in this file.</summary>
    public FormatOptions Used { get; init; }
}

/// <summary>The stored samples of a recording.</summary>
internal interface ISampleSource
{
    long SampleCount { get; }

    /// <summary>Fills <paramref name="block"/>, [sample, channel], from sample <paramref name="first"/> on.</summary>
    /// <param name="channels">How to scale each channel; one that is null may be left unread.</param>
    void Read(long first, Span<float> block, RawChannel?[] channels);
}
