using System.IO.Enumeration;
using Bci.Core;
using Bci.Formats.Text;

namespace Bci.Formats.Hardware;

/// <summary>What is known about an amplifier's streams beyond what they say. Names may hold * and ?.</summary>
internal sealed class DeviceProfile
{
    public static BuiltIn<DeviceProfile> Library =>
        new("devices", "device profile", HardwareJson.Default.DeviceProfile);

    private static readonly Lazy<DeviceProfile[]> Shipped = new(() => [.. Library.Names.Select(Library.Load)]);

    /// <summary>Takes everything as it is stated.</summary>
    public static DeviceProfile None { get; } = new();

    public static IReadOnlyList<DeviceProfile> All => Shipped.Value;

    public string Description { get; set; } = "";

    /// <summary>The streams that get this profile when none is named.</summary>
    public string[] StreamNames { get; set; } = [];

    /// <summary>Likewise, for a connector whose streams the user names.</summary>
    public string[] SourceIds { get; set; } = [];

    /// <summary>If it is given, only a stream of this type gets the profile, and that stream is EEG.</summary>
    public string? StreamType { get; set; }

    /// <summary>If it is given, only a stream with this format of samples gets the profile.</summary>
    public string? StreamFormat { get; set; }

    /// <summary>If any are given, a stream with another number of channels is not the connector's raw signal.</summary>
    public int[] ChannelCounts { get; set; } = [];

    /// <summary>Whether a stream that comes back is the same one, although its source id has changed.</summary>
    public bool NewSourceIdAtEachStart { get; set; }

    /// <summary>Whether a stream of one channel holds markers, whatever its type.</summary>
    public bool OneChannelIsMarkers { get; set; }

    /// <summary>Marker streams that send the code of a trigger port, and 0 when it is released.</summary>
    public string[] PulseStreams { get; set; } = [];

    /// <summary>Marker streams that hold no cues.</summary>
    public string[] SyncStreams { get; set; } = [];

    /// <summary>Below this rate the connector has resampled, and filtered its trigger channel too.</summary>
    public double? LeastNativeRateHz { get; set; }

    /// <summary>The true unit of the EEG, whatever the stream states.</summary>
    public string? Unit { get; set; }

    /// <summary>The cap to assume when none is named.</summary>
    public string? Cap { get; set; }

    public string[] TriggerChannels { get; set; } = [];

    /// <summary>Channels that are recorded but hold no EEG.</summary>
    public string[] OtherChannels { get; set; } = [];

    public static bool AnyMatches(string[] patterns, string name) =>
        patterns.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, name));

    public ChannelKind? KindOf(string channelName)
    {
        if (AnyMatches(TriggerChannels, channelName))
        {
            return ChannelKind.Trigger;
        }

        return AnyMatches(OtherChannels, channelName) ? ChannelKind.Other : null;
    }
}
