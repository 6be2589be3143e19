using Bci.Calibration.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

/// <summary>The minimum covariance determinant by FAST-MCD: concentration steps from several starts.</summary>
internal static class Mcd
{
    private const int RandomStarts = 10;
    private const int MostSteps = 20;

    /// <summary>The rows that the best subset does not find outlying.</summary>
    /// <param name="scores">[row, score].</param>
    /// <param name="core">The first start. Its length is that of the subsets sought.</param>
    public static int[] Inliers(Matrix<double> scores, int[] core, Random random)
    {
        List<int[]> subsets = [Concentrate(scores, core, core.Length)];
        for (int start = 0; start < RandomStarts; start++)
        {
            double[] draws = [.. Enumerable.Range(0, scores.RowCount).Select(_ => random.NextDouble())];
            subsets.Add(Concentrate(scores, Lowest(draws, scores.ColumnCount + 1), core.Length));
        }

        int[] best = subsets.MinBy(subset => LogDeterminant(scores.Rows(subset)))!;
        double[] distances = SquaredDistances(scores, best);
        double scale = distances.Median() / ChiSquared.InvCDF(scores.ColumnCount, 0.5);
        double cutoff = scale * ChiSquared.InvCDF(scores.ColumnCount, 0.975);
        return [.. Enumerable.Range(0, distances.Length).Where(row => distances[row] <= cutoff)];
    }

    /// <summary>The indices of the lowest values, ascending.</summary>
    public static int[] Lowest(double[] values, int count) =>
        [.. Enumerable.Range(0, values.Length).OrderBy(row => values[row]).Take(count).Order()];

    /// <summary>Replaces a subset by the rows nearest to it, until it stays the same.</summary>
    private static int[] Concentrate(Matrix<double> scores, int[] subset, int size)
    {
        for (int step = 0; step < MostSteps; step++)
        {
            int[] next = Lowest(SquaredDistances(scores, subset), size);
            if (next.SequenceEqual(subset))
            {
                break;
            }

            subset = next;
        }

        return subset;
    }

    /// <summary>Every row's squared Mahalanobis distance from a subset, up to a common factor.</summary>
    private static double[] SquaredDistances(Matrix<double> scores, int[] subset)
    {
        Matrix<double> part = scores.Rows(subset);
        Matrix<double> whitened = scores.Minus(part.MeanRow()).Times(part.Centred().Scatter().Raised(-0.5));
        return [.. whitened.RowNorms(2).Select(distance => distance * distance)];
    }

    private static double LogDeterminant(Matrix<double> rows) =>
        Axes.OfSymmetric(rows.Centred().Scatter()).Values.Sum(value => Math.Log(Math.Max(value, 1e-300)));
}
