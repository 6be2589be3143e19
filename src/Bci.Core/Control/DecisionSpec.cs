namespace Bci.Core.Control;

/// <summary>The controller's settings as a model stores them.</summary>
/// <param name="Threshold">The probability from which a class is active, unless it has a threshold of its own.</param>
/// <param name="SmoothingSeconds">The time constant over which log-probabilities are averaged.</param>
/// <param name="BiasMemorySeconds">The time constant with which a lasting lean is removed; 0 for never.</param>
internal sealed record DecisionSpec(
    double Threshold = 0.75,
    double SmoothingSeconds = 0.25,
    double BiasMemorySeconds = 0
)
{
    /// <summary>The class that stands for doing nothing, as in a switch. It is never active.</summary>
    public int? RestClass { get; init; }

    /// <summary>[class], probabilities.</summary>
    public double[]? Thresholds { get; init; }

    /// <summary>The timing with which the thresholds were fitted; null for that of format version 1.</summary>
    public CommandTiming? Timing { get; init; }

    /// <summary>The root mean square of this person's evidence in calibration, in natural log units.</summary>
    public double? Spread { get; init; }

    /// <summary>For a switch only; null if its evidence is taken as it comes.</summary>
    public BaselineSpec? Baseline { get; init; }

    /// <summary>Hits against false activations, in order of rising sensitivity.</summary>
    public OperatingPoint[]? Curve { get; init; }

    public double ThresholdOf(int classIndex) => Thresholds?[classIndex] ?? Threshold;

    /// <summary>Whether it holds anything that format version 1 lacks.</summary>
    public bool NeedsVersion2() =>
        RestClass is not null
        || Thresholds is not null
        || Timing is not null
        || Spread is not null
        || Baseline is not null
        || Curve is not null;

    public bool IsSound(int classCount)
    {
        bool smoothing = SmoothingSeconds >= 0 && BiasMemorySeconds is 0 or >= 1;
        bool thresholds = IsProbability(Threshold) && (Thresholds is null || AreThresholds(Thresholds, classCount));
        bool rest = RestClass is null || (RestClass >= 0 && RestClass < classCount);
        bool timing = Timing is null or { DwellMs: >= 0, RefractoryMs: >= 0 };
        bool spread = Spread is null or (> 0 and < 1e6);
        bool curve = Curve is null || (Curve.Length > 0 && Curve.All(point => IsSound(point, classCount)));
        bool baseline = Baseline is null || (Baseline.IsSound() && RestClass is not null && classCount == 2);
        return smoothing && thresholds && baseline && rest && timing && spread && curve;
    }

    private static bool IsSound(OperatingPoint? point, int classCount) =>
        point is { Allowed: > 0 } && AreThresholds(point.Thresholds, classCount);

    private static bool AreThresholds(double[] values, int classCount) =>
        values.Length == classCount && values.All(IsProbability);

    private static bool IsProbability(double value) => value is > 0 and <= 1;
}

/// <param name="DwellMs">How long a class must stay active to become a command.</param>
/// <param name="RefractoryMs">How long after a command the next dwell may begin.</param>
internal sealed record CommandTiming(double DwellMs, double RefractoryMs)
{
    public static CommandTiming Version1 { get; } = new(DwellMs: 500, RefractoryMs: 1000);

    /// <summary>
    /// The smoothing does the work of a dwell, and a dwell on top of it costs hits at the same false rate. The
    /// refractory time lets one imagined movement, or one lapse, give one command.
    /// </summary>
    public static CommandTiming Fitted { get; } = new(DwellMs: 0, RefractoryMs: 3000);
}

/// <summary>One point on a model's curve of hits against false activations.</summary>
/// <param name="Allowed">The false activations a minute that the thresholds were fitted to.</param>
/// <param name="Thresholds">[class], probabilities.</param>
/// <param name="HitRate">On trials that set neither the weights nor the thresholds.</param>
/// <param name="FalseActivationsPerMinute">Likewise; null if calibration had no rest.</param>
internal sealed record OperatingPoint(
    double Allowed,
    double[] Thresholds,
    double HitRate,
    double WrongCommandRate,
    double? FalseActivationsPerMinute = null
);
