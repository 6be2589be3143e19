using System.IO.Enumeration;
using Bci.Core;
using Bci.Runtime.Settings;

namespace Bci.Runtime.Hardware;

/// <summary>What is known about an amplifier's stream beyond what the stream says. Names may hold * and ?.</summary>
internal sealed class DeviceProfile
{
    public static BuiltIn<DeviceProfile> Library { get; } =
        new("devices", "device profile", HardwareJson.Default.DeviceProfile);

    public string Description { get; set; } = "";

    /// <summary>The streams that get this profile when none is named.</summary>
    public string[] StreamNames { get; set; } = [];

    /// <summary>The true unit of the EEG, whatever the stream states.</summary>
    public string? Unit { get; set; }

    /// <summary>The cap to assume when none is named.</summary>
    public string? Cap { get; set; }

    public string[] TriggerChannels { get; set; } = [];

    /// <summary>Channels that are recorded but hold no EEG.</summary>
    public string[] OtherChannels { get; set; } = [];

    /// <summary>The named profile, or else the first that fits the stream, or else an empty one.</summary>
    public static DeviceProfile For(string? nameOrPath, string streamName)
    {
        if (nameOrPath is not null)
        {
            return Library.Load(nameOrPath);
        }

        IEnumerable<DeviceProfile> profiles = Library.Names.Select(Library.Load);
        return profiles.FirstOrDefault(profile => AnyMatches(profile.StreamNames, streamName)) ?? new DeviceProfile();
    }

    public ChannelKind? KindOf(string channelName)
    {
        if (AnyMatches(TriggerChannels, channelName))
        {
            return ChannelKind.Trigger;
        }

        return AnyMatches(OtherChannels, channelName) ? ChannelKind.Other : null;
    }

    private static bool AnyMatches(string[] patterns, string name) =>
        patterns.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, name));
}
