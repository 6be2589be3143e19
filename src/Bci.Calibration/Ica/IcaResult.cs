namespace Bci.Calibration.Ica;

/// <summary>A fitted decomposition: sources = Unmixing · (x − Mean). Component order and sign are arbitrary.</summary>
/// <param name="Unmixing">[component, channel], 1/µV; whitening included, so sources have unit variance.</param>
/// <param name="Mixing">[channel, component], µV; column j is the scalp map of component j.</param>
/// <param name="Mean">[channel], µV.</param>
/// <param name="Rank">The numerical rank of the data, which caps the number of components.</param>
/// <param name="Converged">False if the tolerance was not reached; the caller decides whether to go on.</param>
public sealed record IcaResult(
    double[,] Unmixing,
    double[,] Mixing,
    double[] Mean,
    int Rank,
    int Iterations,
    bool Converged
);
