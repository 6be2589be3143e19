namespace Bci.Core;

/// <summary>An event in a signal, such as a cue.</summary>
/// <param name="Sample">Counted from 0.</param>
public sealed record Marker(long Sample, string Label, long DurationSamples = 0)
{
    /// <summary>The label of a break in time: the marked sample does not follow the one before it.</summary>
    public const string GapLabel = "Gap";

    /// <summary>
    /// The label of a fault during a cued run: the trial that holds the marked sample does not count.
    /// </summary>
    public const string VoidLabel = "bci:void";

    /// <summary>No filter, window or trial may span a gap.</summary>
    public bool IsGap => Label == GapLabel;
}
