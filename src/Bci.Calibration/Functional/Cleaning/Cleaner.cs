using Bci.Core;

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
    /// Functional ICA subtracts this many in every epoch, by default 1. Ordinary ICA finds this many, by default the
    /// rank.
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

/// <param name="Number">Counted from 1.</param>
/// <param name="Map">[channel], for the cleaned channels.</param>
public sealed record RemovedComponent(int Number, string Reason, IReadOnlyList<double> Map);

/// <param name="Recording">The cleaned signal with all its other channels and markers, ready to be written.</param>
/// <param name="MuLost">
/// The share of the power from 8 to 13 Hz that is gone from the cleaned channels;
/// negative if some was added.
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

/// <summary>Removes artifacts from a recording, and measures how much mu and beta power went with them.</summary>
public static class Cleaner
{
    private const double WorryingLoss = 0.2;

    /// <exception cref="BadInputException">The options do not fit the recording, or it is too short.</exception>
    public static CleanResult Clean(IRecording recording, CleanOptions? options = null, FitContext? context = null)
    {
        options = options ?? new CleanOptions();
        context = context ?? new FitContext();
        LoadedRecording before = LoadedRecording.Read(recording, context.Cancellation);
        LoadedRecording after = before with { Samples = (float[])before.Samples.Clone() };
        int[] channels = before.Locate(options.Channels);
        if (channels.All(before.IsFlat))
        {
            throw new BadInputException(
                $"Every channel of '{before.Name}' is flat or missing, so there is nothing to clean. "
                    + "Check the amplifier and the choice of channels."
            );
        }

        Subtraction done = options.Method.Equals(CleanOptions.Functional, StringComparison.OrdinalIgnoreCase)
            ? FunctionalCleaning.Subtract(before, after.Samples, channels, options, context)
            : IcaCleaning.Subtract(before, after.Samples, channels, options, context);

        var power = PowerChange.Between(before, after, channels, context.Cancellation);
        double mu = power.Lost(8, 13);
        double beta = power.Lost(13, 30);
        string[] doubts =
            Math.Max(Math.Abs(mu), Math.Abs(beta)) > WorryingLoss
                ?
                [
                    $"Cleaning changed mu power by {-mu:+0%;-0%} and beta power by {-beta:+0%;-0%}, "
                        + "and motor imagery lives there. Look at the report, and remove fewer components.",
                ]
                : [];
        return new CleanResult(
            after.ToRecording(),
            before.NamesOf(channels),
            mu,
            beta,
            power.Lost(0, 4),
            done.Removed,
            [.. recording.Warnings, .. done.Warnings, .. doubts]
        )
        {
            Before = before,
            After = after,
            Power = power,
            Details = done,
        };
    }
}
