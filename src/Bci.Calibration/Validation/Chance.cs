using MathNet.Numerics.Distributions;

namespace Bci.Calibration.Validation;

internal static class Chance
{
    // Classes count as balanced until one's share exceeds an even share by this much.
    private const double ImbalanceTolerance = 0.05;

    /// <summary>The accuracy that guessing exceeds only with this probability: a binomial quantile.</summary>
    /// <param name="labels">Where one class is much the commonest, always naming it is the guess to beat.</param>
    public static double Level(
        int independentTrials,
        IReadOnlyList<int> labels,
        int classCount,
        double significance = 0.05
    )
    {
        int largestClass = labels.CountBy(label => label).Max(count => count.Value);
        double largestShare = (double)largestClass / labels.Count;
        double evenShare = 1.0 / classCount;
        double hitRate = largestShare > evenShare + ImbalanceTolerance ? largestShare : evenShare;

        int hits = 0;
        while (Binomial.CDF(hitRate, independentTrials, hits) < 1 - significance)
        {
            hits++;
        }

        return (double)hits / independentTrials;
    }

    /// <summary>
    /// The significance at which to test a cross-validated accuracy, so that noise passes with the given one.
    /// </summary>
    /// <remarks>
    /// Each trial helps to classify the others, so the hits are correlated. For a linear classifier on noise, that
    /// raises their standard deviation over a binomial's by up to √(1 + 2/π) = 1.28. Their mean lies a little below
    /// that of guessing, because a fold's training trials lack what it holds out, and so 1.2 is enough.
    /// </remarks>
    public static double ForCrossValidation(double significance)
    {
        const double Inflation = 1.2;
        double z = Normal.InvCDF(0, 1, significance);
        return Normal.CDF(0, 1, z * Inflation);
    }

    /// <summary>Wilson's 95% interval for an accuracy.</summary>
    public static (double Low, double High) Interval(double accuracy, int trials)
    {
        const double Z = 1.96;
        double centre = accuracy + (Z * Z / (2 * trials));
        double halfWidth = Z * Math.Sqrt((accuracy * (1 - accuracy) / trials) + (Z * Z / (4.0 * trials * trials)));
        double denominator = 1 + (Z * Z / trials);
        return ((centre - halfWidth) / denominator, (centre + halfWidth) / denominator);
    }
}
