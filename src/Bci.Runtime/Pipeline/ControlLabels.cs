using Bci.Core;

namespace Bci.Runtime.Pipeline;

/// <summary>The markers that say what happened to the decoder in a live run. With the samples and gaps they determine every decision.</summary>
internal static class ControlLabels
{
    /// <summary>The signal stopped after the marked sample.</summary>
    public const string Stale = "bci:stale";

    /// <summary>From the marked sample on, the decoder was too far behind and passed over the signal.</summary>
    public const string Skip = "bci:skip";

    public const string Resume = "bci:resume";

    /// <summary>From the marked sample on, the source doubted its signal, so no decision was active.</summary>
    public const string Doubt = "bci:doubt";

    public const string Trust = "bci:trust";

    /// <summary>Followed by "class:cue sample": at the marked sample, that trial was handed to the learner.</summary>
    public const string Learn = "bci:learn:";

    /// <summary>From the marked sample on, the learner's newest result was in use.</summary>
    public const string Update = "bci:update";

    public static bool Contains(string label) =>
        label is Stale or Skip or Resume or Doubt or Trust or Update
        || label.StartsWith(Learn, StringComparison.Ordinal);

    /// <summary>The number of samples that had been received when the marker took effect.</summary>
    public static long PositionOf(Marker marker) => marker.Label == Stale ? marker.Sample + 1 : marker.Sample;

    /// <summary>Renames a marker from outside that a replay would mistake for one of ours.</summary>
    public static string Disarm(string label) =>
        label.Trim() is var bare && (Contains(bare) || bare == Marker.GapLabel)
            ? (bare.StartsWith(Learn, StringComparison.Ordinal) ? $"(received) {bare}" : $"{bare} (received)")
            : label;
}
