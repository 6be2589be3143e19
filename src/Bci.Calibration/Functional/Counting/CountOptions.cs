using Bci.Calibration.Ica;

namespace Bci.Calibration.Functional;

/// <param name="MostComponents">
/// The largest order tried; half the channels and the rank of each half are limits too.
/// </param>
/// <param name="Method">A name from <see cref="IcaMethods.Names"/>.</param>
/// <param name="KnownSource">[sample]: a source measured apart, such as EOG. It adds the criterion ICA_corr_y.</param>
public sealed record CountOptions(
    int MostComponents = 20,
    int Splits = 10,
    string Method = "fastica",
    ReadOnlyMemory<float> KnownSource = default
);
