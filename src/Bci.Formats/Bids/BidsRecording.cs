using Bci.Core;

namespace Bci.Formats.Bids;

/// <summary>What the sidecars say of one recording.</summary>
internal sealed record BidsRecording(SignalInfo Signal, long SampleCount, IEnumerable<Marker> Markers)
{
    /// <summary>False leaves events.tsv out, so that readers take the recording's own markers.</summary>
    public bool ListsEvents { get; init; } = true;

    public double? MainsHz { get; init; }

    /// <summary>The classes that it cues. Null if they are not known.</summary>
    public IReadOnlyList<ClassCue>? Cues { get; init; }

    /// <summary>Why, by each one's name. Null if nothing has judged the channels.</summary>
    public IReadOnlyDictionary<string, string>? BadChannels { get; init; }
}
