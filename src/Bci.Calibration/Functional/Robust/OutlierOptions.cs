using Bci.Core;

namespace Bci.Calibration.Functional;

/// <param name="Classes">Their cues start the trials. Null cuts the whole recording into pieces instead.</param>
/// <param name="Channels">Null for every EEG channel.</param>
/// <param name="Components">The size of the subspace; null takes one for 8 curves, and 6 at most.</param>
public sealed record OutlierOptions(
    SubspaceMethod Method = SubspaceMethod.Kendall,
    IReadOnlyList<ClassCue>? Classes = null,
    IReadOnlyList<string>? Channels = null,
    int? Components = null,
    double TrialSeconds = 4,
    double CleanShare = 0.75
);
