using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Sessions.Results;

/// <summary>How far apart classes of trials lie, in units of their own scatter. Nothing is trained for it.</summary>
/// <param name="Value">Negative if they lie closer than chance would put them on average.</param>
/// <param name="Noise">What two classes that do not differ stay under 95% of the time.</param>
internal sealed record Separation(double Value, double Noise)
{
    /// <summary>The signed root of the mean over all pairs of classes of the unbiased squared distance.</summary>
    /// <remarks>
    /// With p features, groups of n₁ and n₂ trials, n = n₁ + n₂ and c = 1/n₁ + 1/n₂, the squared Mahalanobis distance
    /// D² under the pooled covariance has the mean (Δ² + p·c)·(n − 2)/(n − p − 3). Solving for Δ² removes the bias by
    /// which a short session would seem better than a long one. For Δ = 0, D²·(n − p − 1)/(c·p·(n − 2)) follows the F
    /// distribution with p and n − p − 1 degrees of freedom.
    /// </remarks>
    /// <param name="classes">[class][trial][feature].</param>
    /// <returns>Null if there are too few classes or trials, or if the features are copies of each other.</returns>
    public static Separation? Of(IReadOnlyList<double[][]> classes)
    {
        List<(double Square, double NoiseSquare)> pairs = [];
        for (int first = 0; first < classes.Count; first++)
        {
            for (int second = first + 1; second < classes.Count; second++)
            {
                if (OfPair(classes[first], classes[second]) is { } pair)
                {
                    pairs.Add(pair);
                }
            }
        }

        if (pairs.Count == 0)
        {
            return null;
        }

        double square = pairs.Average(pair => pair.Square);
        double noise = Math.Sqrt(pairs.Average(pair => pair.NoiseSquare));
        return new Separation(Math.Sign(square) * Math.Sqrt(Math.Abs(square)), noise);
    }

    private static (double Square, double NoiseSquare)? OfPair(double[][] first, double[][] second)
    {
        int n = first.Length + second.Length;
        if (first.Length < 2 || second.Length < 2 || n < first[0].Length + 5)
        {
            return null;
        }

        int p = first[0].Length;
        Matrix<double> covariance = (Scatter(first) + Scatter(second)) / (n - 2);
        if (covariance.Rank() < p)
        {
            return null;
        }

        Vector<double> difference = Mean(first) - Mean(second);
        double c = (1.0 / first.Length) + (1.0 / second.Length);
        double noiseSquare = FisherSnedecor.InvCDF(p, n - p - 1, 0.95) * c * p * (n - 2) / (n - p - 1);
        return (Unbiased(difference * covariance.Solve(difference)), Unbiased(noiseSquare));

        double Unbiased(double square) => (square * (n - p - 3) / (n - 2)) - (p * c);
    }

    private static Vector<double> Mean(double[][] trials) =>
        Matrix<double>.Build.DenseOfRowArrays(trials).ColumnSums() / trials.Length;

    private static Matrix<double> Scatter(double[][] trials)
    {
        Vector<double> mean = Mean(trials);
        Matrix<double> centred = Matrix<double>.Build.Dense(trials.Length, mean.Count, (t, f) =>
            trials[t][f] - mean[f]
        );
        return centred.TransposeThisAndMultiply(centred);
    }
}
