using Bci.Core;

namespace Bci.Calibration.Functional;

/// <param name="Number">Counted from 1.</param>
/// <param name="Map">[channel], for the cleaned channels.</param>
public sealed record RemovedComponent(int Number, string Reason, IReadOnlyList<double> Map);

/// <param name="Recording">The cleaned signal with all its other channels and markers, ready to be written.</param>
/// <param name="MuLost">
/// The share of the power from 8 to 13 Hz that is gone from the cleaned channels; negative if some was added.
/// </param>
/// <param name="BetaLost">The same from 13 to 30 Hz.</param>
/// <param name="SlowLost">The same below 4 Hz, where blinks and movement lie.</param>
/// <param name="Removed">For functional ICA, those of the epoch with the largest artifact.</param>
public sealed record CleanResult(
    IRecording Recording,
    IReadOnlyList<string> Channels,
    double MuLost,
    double BetaLost,
    double SlowLost,
    IReadOnlyList<RemovedComponent> Removed,
    IReadOnlyList<string> Warnings
)
{
    internal LoadedRecording Before { get; init; } = null!;

    internal LoadedRecording After { get; init; } = null!;

    internal PowerChange Power { get; init; } = null!;

    internal Subtraction Details { get; init; } = null!;
}

/// <summary>What a method took out.</summary>
internal sealed record Subtraction(
    IReadOnlyList<RemovedComponent> Removed,
    IReadOnlyList<string> Warnings,
    double? Lambda = null,
    BaselineValidation? Validation = null
);
