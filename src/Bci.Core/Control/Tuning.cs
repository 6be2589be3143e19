using System.Text.Json.Serialization;

namespace Bci.Core.Control;

internal enum ControlMode
{
    /// <summary>A command whenever the evidence is enough. With a rest class, this is the switch.</summary>
    [JsonStringEnumMemberName("self-paced")]
    SelfPaced,

    /// <summary>At most one command a trial, from the evidence since its cue.</summary>
    [JsonStringEnumMemberName("cued")]
    Cued,
}

/// <summary>When a class may be active.</summary>
internal enum CommandLimit
{
    [JsonStringEnumMemberName("always")]
    Always,

    [JsonStringEnumMemberName("trials")]
    Trials,

    [JsonStringEnumMemberName("cued-class")]
    CuedClass,
}

/// <summary>What an operator can change without a new calibration. Null leaves a setting as the model has it.</summary>
internal sealed record Tuning
{
    /// <summary>A step of sensitivity divides the log-odds of a class's threshold by this.</summary>
    public const double SensitivityFactor = 1.12;

    /// <summary>A step of bias adds this share of the person's spread to a class's evidence.</summary>
    public const double BiasShare = 0.1;

    public const int MostSteps = 20;

    public static Tuning None { get; } = new();

    public ControlMode? Control { get; init; }

    public CommandLimit? Limit { get; init; }

    /// <summary>One probability for all classes. It takes precedence over the rate of false activations.</summary>
    public double? Threshold { get; init; }

    /// <summary>Picks the thresholds from the model's curve.</summary>
    public double? FalseActivationsPerMinute { get; init; }

    /// <summary>[class], steps; more gives more commands.</summary>
    public int[]? Sensitivity { get; init; }

    /// <summary>[class], steps towards the class.</summary>
    public int[]? Bias { get; init; }

    public double? SmoothingSeconds { get; init; }

    public double? DwellMs { get; init; }

    public double? RefractoryMs { get; init; }

    /// <summary>Indices among the input's channels. The decoder draws these from the others.</summary>
    public int[]? DroppedChannels { get; init; }

    /// <summary>Whether decisions depend on when trials begin and end.</summary>
    public bool NeedsCues => Control == ControlMode.Cued || Limit is CommandLimit.Trials or CommandLimit.CuedClass;

    /// <summary>These settings, and those of <paramref name="fallback"/> where these say nothing.</summary>
    public Tuning Over(Tuning fallback)
    {
        Tuning thresholds = Threshold is null && FalseActivationsPerMinute is null ? fallback : this;
        return new Tuning
        {
            Control = Control ?? fallback.Control,
            Limit = Limit ?? fallback.Limit,
            Threshold = thresholds.Threshold,
            FalseActivationsPerMinute = thresholds.FalseActivationsPerMinute,
            Sensitivity = thresholds.Sensitivity ?? Sensitivity,
            Bias = Bias ?? fallback.Bias,
            SmoothingSeconds = SmoothingSeconds ?? fallback.SmoothingSeconds,
            DwellMs = DwellMs ?? fallback.DwellMs,
            RefractoryMs = RefractoryMs ?? fallback.RefractoryMs,
            DroppedChannels = DroppedChannels ?? fallback.DroppedChannels,
        };
    }

    public int SensitivityOf(int classIndex) => StepsOf(Sensitivity, classIndex);

    public int BiasOf(int classIndex) => StepsOf(Bias, classIndex);

    /// <summary>The probability from which a class is active. Allocates nothing.</summary>
    public double ThresholdOf(int classIndex, DecisionSpec spec, int classCount)
    {
        double threshold = spec.ThresholdOf(classIndex);
        if (Threshold is { } given)
        {
            threshold = given;
        }
        else if (FalseActivationsPerMinute is { } rate && spec.Curve is { } curve)
        {
            threshold = Interpolate(curve, rate, classIndex, classCount);
        }

        int steps = SensitivityOf(classIndex);
        if (steps == 0)
        {
            return threshold;
        }

        double logOdds = Odds.OverGuessing(threshold, classCount) / Math.Pow(SensitivityFactor, steps);
        return Odds.ToProbability(logOdds, classCount);
    }

    /// <exception cref="BadInputException">A value is out of range, or the model cannot follow it.</exception>
    public void RequireFit(DecisionSpec spec, int classCount)
    {
        if (Threshold is { } threshold)
        {
            RequireThreshold(threshold, classCount);
        }

        if (SmoothingSeconds is { } smoothing && smoothing is not (>= 0 and <= 10))
        {
            throw new BadInputException($"A smoothing of {smoothing} s is out of range. Choose 0 to 10 s.");
        }

        if (FalseActivationsPerMinute is not { } rate)
        {
            return;
        }

        if (spec.Curve is not { } curve)
        {
            throw new BadInputException(
                "This model holds no curve of hits against false activations, so --false-activations cannot be "
                    + "followed. Give --threshold instead, or calibrate again."
            );
        }

        if (!(rate >= curve[0].Allowed && rate <= curve[^1].Allowed))
        {
            throw new BadInputException(
                $"A rate of {rate} false activations a minute is off this model's curve. "
                    + $"Choose {curve[0].Allowed} to {curve[^1].Allowed}, or give --threshold."
            );
        }
    }

    public static void RequireThreshold(double threshold, int classCount)
    {
        double guessing = 1.0 / classCount;
        if (!(threshold > guessing && threshold < 1))
        {
            throw new BadInputException(
                $"A threshold of {threshold} is out of range. Choose a probability above {guessing:0.##} and below 1."
            );
        }
    }

    private static int StepsOf(int[]? steps, int classIndex) =>
        steps is not null && classIndex < steps.Length ? steps[classIndex] : 0;

    // The log-odds of a threshold fall about linearly with the logarithm of the rate.
    private static double Interpolate(OperatingPoint[] curve, double rate, int classIndex, int classCount)
    {
        int above = 0;
        while (above < curve.Length - 1 && curve[above].Allowed < rate)
        {
            above++;
        }

        if (above == 0 || curve[above].Allowed <= rate)
        {
            return curve[above].Thresholds[classIndex];
        }

        OperatingPoint low = curve[above - 1];
        OperatingPoint high = curve[above];
        double share = Math.Log(rate / low.Allowed) / Math.Log(high.Allowed / low.Allowed);
        double lowOdds = Odds.OverGuessing(low.Thresholds[classIndex], classCount);
        double highOdds = Odds.OverGuessing(high.Thresholds[classIndex], classCount);
        return Odds.ToProbability(double.Lerp(lowOdds, highOdds, share), classCount);
    }
}
