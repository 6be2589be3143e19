using System.Globalization;
using Bci.Core;
using Bci.Core.Scoring;

namespace Bci.Runtime.Events;

/// <summary>Reads decoder events from the markers of a recording.</summary>
internal static class EventMarkers
{
    /// <returns>Null for any other marker.</returns>
    public static DecoderEvent? Parse(string label)
    {
        if (!label.StartsWith(MarkerLabels.OwnPrefix, StringComparison.Ordinal))
        {
            return null;
        }

        if (After(Tune.Prefix, label) is { } text)
        {
            return TuningText.Read(text) is { } tuning ? new Tune(tuning) : null;
        }

        long[] begun = Numbers(BeginTrial.Prefix, label);
        if (begun is [< Decision.MaxClasses, _, _])
        {
            return new BeginTrial(ClassIndex: (int)begun[0], CueSample: begun[1], LengthSamples: begun[2]);
        }

        long[] learned = Numbers(LearnTrial.Prefix, label);
        if (learned is [< Decision.MaxClasses, _])
        {
            return new LearnTrial(ClassIndex: (int)learned[0], CueSample: learned[1]);
        }

        long[] swapped = Numbers(SwapModel.Prefix, label);
        if (swapped is [> 1 and < int.MaxValue])
        {
            return new SwapModel((int)swapped[0]);
        }

        return PlainEvent.All.FirstOrDefault(plain => plain.Label == label);
    }

    public static bool IsEvent(string label) => Parse(label) is not null;

    /// <summary>The number of samples that had been received when a marker's event took effect.</summary>
    public static long PositionOf(Marker marker) =>
        marker.Label == PlainEvent.Stale.Label ? marker.Sample + 1 : marker.Sample;

    /// <summary>Renames a marker from outside that a replay would mistake for one of ours.</summary>
    public static string Escape(string label)
    {
        string bare = label.Trim();
        if (bare == Marker.GapLabel || Parse(bare) is PlainEvent)
        {
            return $"{bare} (received)";
        }

        return IsEvent(bare) ? $"(received) {bare}" : label;
    }

    private static string? After(string prefix, string label) =>
        label.StartsWith(prefix, StringComparison.Ordinal) ? label[prefix.Length..] : null;

    /// <summary>
    /// The whole numbers after a prefix, with colons between them; none if the label is anything else.
    /// </summary>
    private static long[] Numbers(string prefix, string label)
    {
        string[] parts = After(prefix, label)?.Split(':') ?? [];
        long[] numbers = new long[parts.Length];
        for (int i = 0; i < parts.Length; i++)
        {
            if (!long.TryParse(parts[i], NumberStyles.None, CultureInfo.InvariantCulture, out numbers[i]))
            {
                return [];
            }
        }

        return numbers;
    }
}
