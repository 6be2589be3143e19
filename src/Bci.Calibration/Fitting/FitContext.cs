namespace Bci.Calibration;

/// <summary>What every long fit needs from its caller.</summary>
/// <param name="Seed">The source of all randomness: one seed gives the same bytes on any number of cores.</param>
/// <param name="Progress">Receives the share of the work that is done, from 0 to 1.</param>
public sealed record FitContext(
    int Seed = 0,
    IProgress<double>? Progress = null,
    CancellationToken Cancellation = default
);
