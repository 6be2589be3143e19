using System.Globalization;

namespace Bci.Core.Signals;

/// <summary>Matches a marker to the cue label that a user typed.</summary>
internal static class CueLabels
{
    /// <summary>
    /// Letter case, blanks and a BrainVision marker type make no difference: "Stimulus/S  1" matches "s1".
    /// Equal numbers match, however they are written: "1.000" matches "1".
    /// </summary>
    public static bool Matches(string markerLabel, string cue)
    {
        string marker = Normalise(markerLabel);
        string wanted = Normalise(cue);
        return AreEqual(marker, wanted)
            || AreEqual(WithoutType(marker), wanted)
            || AreEqual(marker, WithoutType(wanted));
    }

    private static bool AreEqual(string first, string second) =>
        first == second || (Number(first) is { } number && number == Number(second));

    // A decimal keeps the digits of long codes, which a double would round together.
    private static decimal? Number(string label) =>
        decimal.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number) ? number : null;

    private static string Normalise(string label) => string.Concat(label.Split((char[]?)null)).ToUpperInvariant();

    private static string WithoutType(string label) => label[(label.IndexOf('/', StringComparison.Ordinal) + 1)..];
}
