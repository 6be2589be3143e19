namespace Bci.Core.Signals;

/// <summary>Matches a marker to the cue label that a user typed.</summary>
internal static class CueLabels
{
    /// <summary>
    /// Letter case, blanks and a BrainVision marker type make no difference: "Stimulus/S  1" matches "s1".
    /// </summary>
    public static bool Matches(string markerLabel, string cue)
    {
        string marker = Normalise(markerLabel);
        string wanted = Normalise(cue);
        return marker == wanted || WithoutType(marker) == wanted || marker == WithoutType(wanted);
    }

    private static string Normalise(string label) =>
        label.Replace(" ", "", StringComparison.Ordinal).ToUpperInvariant();

    private static string WithoutType(string label) => label[(label.IndexOf('/', StringComparison.Ordinal) + 1)..];
}
