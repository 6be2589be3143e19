using Bci.Core;

namespace Bci.Calibration.Functional;

/// <summary>A test of whether the classes have the same mean curve.</summary>
public enum CurveTest
{
    /// <summary>The time average of the pointwise F statistic. Fast, and it needs no permutations.</summary>
    Gpf,

    /// <summary>The functional t-test: the largest |t| over time, against its permutations.</summary>
    T,

    /// <summary>The interval testing procedure, on the spline coefficients.</summary>
    Itp,
}

/// <summary>How the classifier keeps or drops each curve's scores as one group.</summary>
public enum GroupPenalty
{
    Lasso,
    Scad,
    Lars,
}

/// <param name="Classes">Exactly two.</param>
public sealed record ThreeStageOptions(IReadOnlyList<ClassCue> Classes)
{
    public CurveTest Test { get; init; }

    public GroupPenalty Penalty { get; init; }

    /// <summary>Each without its upper edge. Below 8 Hz, gaze can pass for imagery.</summary>
    public IReadOnlyList<(double LowHz, double HighHz)> Bands { get; init; } = [(8, 12), (12, 20), (20, 30)];

    /// <summary>The trial, counted from its cue.</summary>
    public (double From, double To) Seconds { get; init; } = (0, 4);

    /// <summary>Null for every EEG channel.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    /// <summary>Null uses the average reference from 8 channels on.</summary>
    public bool? AverageReference { get; init; }

    /// <summary>The false discovery rate across the curves.</summary>
    public double Alpha { get; init; } = 0.05;

    /// <summary>
    /// False keeps every curve with p below <see cref="Alpha"/>, as the paper does, instead of applying
    /// Benjamini-Hochberg.
    /// </summary>
    public bool Correct { get; init; } = true;

    /// <summary>Null takes 999, or as many more as a single curve needs to pass the correction.</summary>
    public int? Permutations { get; init; }

    public int Folds { get; init; } = 5;

    public int Repeats { get; init; } = 3;

    /// <summary>
    /// The penalty as a share of the one that empties the model; null chooses it by an inner cross-validation.
    /// </summary>
    internal double? PenaltyShare { get; init; }

    internal bool CorrectsPermutationTest => Correct && Test != CurveTest.Gpf;

    internal int PermutationsFor(int curves)
    {
        // No p-value lies below 1 / (permutations + 1), and Benjamini-Hochberg asks a lone curve for Alpha / curves.
        double needed = CorrectsPermutationTest ? Math.Ceiling(curves / Alpha) : 0;
        return Permutations ?? (int)Math.Clamp(needed, 999, 20_000);
    }
}
