namespace Bci.Runtime.Sources;

/// <summary>How to open a live source.</summary>
public sealed record SourceOptions
{
    /// <summary>A device profile's name or path; null picks one by the stream's name.</summary>
    public string? Device { get; init; }

    /// <summary>
    /// A cap layout's name, a .bvef file or a list of sites with commas, which names the EEG channels in order.
    /// </summary>
    public string? Cap { get; init; }

    /// <summary>The unit of the EEG values (uV, mV or V), where the device states none or a wrong one.</summary>
    public string? Unit { get; init; }

    /// <summary>
    /// The LSL marker stream to take cues from, or "none"; null takes those that belong to no other amplifier.
    /// </summary>
    public string? Markers { get; init; }

    /// <summary>How long to wait for the source to appear.</summary>
    public double TimeoutSeconds { get; init; } = 10;
}
