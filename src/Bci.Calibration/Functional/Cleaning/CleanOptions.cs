namespace Bci.Calibration.Functional;

public sealed record CleanOptions
{
    /// <summary>The name of bi-smoothed functional ICA.</summary>
    public const string Functional = "fica";

    /// <summary><see cref="Functional"/>, or a name from <see cref="Ica.IcaMethods.Names"/>.</summary>
    public string Method { get; init; } = Functional;

    /// <summary>Null for every EEG channel. The others are copied as they are.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    /// <summary>
    /// Functional ICA subtracts this many in every epoch, by default 1.
    /// Ordinary ICA finds this many, by default the rank.
    /// </summary>
    public int? Components { get; init; }

    /// <summary>
    /// Ordinary ICA: the components to remove, counted from 1. Null finds those of eyes, heart, muscle and mains.
    /// </summary>
    public IReadOnlyList<int>? Remove { get; init; }

    /// <summary>Functional ICA: it prefers components slower than this.</summary>
    public double CutoffHz { get; init; } = 3;

    /// <summary>
    /// Functional ICA: the roughness penalty itself, with time in seconds, instead of <see cref="CutoffHz"/>.
    /// </summary>
    public double? Lambda { get; init; }

    public double EpochSeconds { get; init; } = 3;

    /// <summary>Functional ICA: uses Schäfer and Strimmer's covariance.</summary>
    public bool Shrink { get; init; }

    /// <summary>
    /// Functional ICA: also runs baseline cross-validation on the epoch with the largest artifact, as advice.
    /// </summary>
    public bool CrossValidate { get; init; }
}
