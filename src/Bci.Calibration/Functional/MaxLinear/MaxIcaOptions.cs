namespace Bci.Calibration.Functional;

public enum MaxIcaOptimiser
{
    /// <summary>Guo's genetic algorithm. ERD names its three operators, not event-related desynchronisation.</summary>
    Erd,

    /// <summary>The classical genetic algorithm.</summary>
    Classical,

    Annealing,
}

/// <summary>The values within which the fit searches.</summary>
public sealed record MaxIcaRanges(
    (double Low, double High) FrequencyHz,
    (double Low, double High) Weight,
    (double Low, double High) Offset
)
{
    /// <summary>Starts from the signal's own spectrum and amplitudes, instead of anywhere within the ranges.</summary>
    internal bool StartFromSignal { get; init; }
}

/// <param name="Components">Null takes those that hold 90% of the variance in PCA, from 2 to 5.</param>
/// <param name="Sines">In each component.</param>
/// <param name="TimeLimitSeconds">
/// For each piece. A fit that it cuts short depends on the speed of the machine, and not on the seed alone.
/// </param>
/// <param name="Ranges">
/// Null searches up to 30 Hz, with weights and offset scaled to the signal, and starts from its spectrum.
/// </param>
public sealed record MaxIcaOptions(
    int? Components = null,
    int Sines = 5,
    MaxIcaOptimiser Optimiser = MaxIcaOptimiser.Erd,
    int Generations = 500,
    int Restarts = 8,
    double TimeLimitSeconds = 4,
    int PieceSamples = 500,
    MaxIcaRanges? Ranges = null
);
