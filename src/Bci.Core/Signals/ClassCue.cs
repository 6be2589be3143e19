using System.Text.Json.Serialization;

namespace Bci.Core;

/// <summary>A class that a model tells apart, and the marker that cued it in calibration.</summary>
public sealed record ClassCue(string Name, string Cue)
{
    /// <summary>Further markers that cue the same class; null if there are none.</summary>
    [JsonInclude]
    internal string[]? OtherCues { get; init; }

    internal string[] AllCues() => [Cue, .. OtherCues ?? []];
}
