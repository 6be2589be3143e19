using System.Xml.Linq;
using Bci.Formats.Channels;
using Bci.Formats.Hardware;
using Bci.Formats.Text;

namespace Bci.Formats.Streams;

/// <summary>What an LSL stream says about itself, live or in an XDF file, and what that makes it.</summary>
internal sealed class StreamHeader
{
    private static readonly string[] MarkerWords = ["marker", "trigger", "event", "stim"];

    private readonly XElement _info;

    public StreamHeader(XElement info)
    {
        _info = info;
        Name = Text(info, "name");
        Type = Text(info, "type");
        SourceId = Text(info, "source_id");
        Format = Text(info, "channel_format");
        RateHz = Math.Max(0, Numbers.Finite(Text(info, "nominal_srate")) ?? 0);
        double count = Numbers.Finite(Text(info, "channel_count")) ?? 0;
        ChannelCount = count is >= 1 and <= int.MaxValue / 16 ? (int)count : 0;
        Profile = DeviceProfile.All.FirstOrDefault(Fits) ?? DeviceProfile.None;
    }

    public string Name { get; }

    public string Type { get; }

    public string SourceId { get; }

    public string Format { get; }

    /// <summary>0 for an irregular stream.</summary>
    public double RateHz { get; }

    public int ChannelCount { get; }

    /// <summary>That of the connector which sends it.</summary>
    public DeviceProfile Profile { get; }

    public bool IsText => Format == "string";

    /// <summary>Whether it is an amplifier's raw signal. Some connectors give that type to spectra too.</summary>
    public bool IsEeg => (HasEegType || Profile.StreamType is not null) && HasRawWidth && !IsMarkers;

    /// <summary>Whether its type or its connector says that it holds markers.</summary>
    public bool IsMarkers =>
        Type.StartsWith("Marker", StringComparison.OrdinalIgnoreCase)
        || (Profile.OneChannelIsMarkers && ChannelCount == 1);

    /// <summary>
    /// Whether it is likely to. A file holds only the streams that were chosen, so that is enough there.
    /// </summary>
    public bool MayBeMarkers
    {
        get
        {
            bool isOneColumnOfEvents = ChannelCount == 1 && (RateHz == 0 || SaysMarkers(Name));
            return IsText || IsMarkers || (!HasEegType && (SaysMarkers(Type) || isOneColumnOfEvents));
        }
    }

    /// <inheritdoc cref="DeviceProfile.PulseStreams"/>
    public bool IsPulses => DeviceProfile.All.Any(profile => DeviceProfile.AnyMatches(profile.PulseStreams, Name));

    /// <inheritdoc cref="DeviceProfile.SyncStreams"/>
    public bool IsSync => DeviceProfile.All.Any(profile => DeviceProfile.AnyMatches(profile.SyncStreams, Name));

    private bool HasEegType => Type.Equals("EEG", StringComparison.OrdinalIgnoreCase);

    private bool HasRawWidth => Profile.ChannelCounts.Length == 0 || Profile.ChannelCounts.Contains(ChannelCount);

    /// <summary>The channels that it describes, which may be fewer or more than it has.</summary>
    public StatedChannel[] ListedChannels()
    {
        // Neuroelectrics' connector leaves out the element that groups them.
        IEnumerable<XElement> description = _info.Elements("desc");
        IEnumerable<XElement> listed = description.Elements("channels").Concat(description).Elements("channel");
        return [.. listed.Select(ReadChannel)];
    }

    private static bool SaysMarkers(string text) =>
        Array.Exists(MarkerWords, word => text.Contains(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>The first of the named fields that is not blank.</summary>
    private static string Text(XElement parent, params string[] keys)
    {
        IEnumerable<string?> texts = keys.Select(key => parent.Element(key)?.Value.Trim());
        return ControlPictures.Decode(texts.FirstOrDefault(text => text?.Length > 0) ?? "");
    }

    private bool Fits(DeviceProfile profile)
    {
        bool isNamed =
            DeviceProfile.AnyMatches(profile.StreamNames, Name)
            || DeviceProfile.AnyMatches(profile.SourceIds, SourceId);

        // A type is too common to go by alone.
        bool hasType =
            profile.StreamType is null
            || (profile.StreamType == Type && profile.ChannelCounts.Contains(ChannelCount) && !NamesSites());
        return isNamed && hasType && (profile.StreamFormat ?? Format) == Format;
    }

    private bool NamesSites() => Array.Exists(ListedChannels(), channel => ChannelKinds.IsSite(channel.Name));

    private StatedChannel ReadChannel(XElement channel)
    {
        // Connectors that send floats have already applied the factor that they state.
        bool isIntegers = Format.StartsWith("int", StringComparison.Ordinal);
        double factor = Numbers.Finite(Text(channel, "scaling_factor", "scalingfactor")) ?? 0;
        double gain = isIntegers && factor > 0 ? factor : 1;
        return new StatedChannel(Text(channel, "label", "name"), Text(channel, "type"), Text(channel, "unit"), gain);
    }
}
