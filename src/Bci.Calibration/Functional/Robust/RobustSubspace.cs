using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

/// <summary>
/// Principal directions that outlying rows cannot pull far (Yi §4.2), and each row's distance from them.
/// Rows are [curve, coordinate].
/// </summary>
internal static class RobustSubspace
{
    private const int Directions = 250;
    private const int McdStarts = 10;
    private const double MadToDeviation = 1.4826;

    // Stricter than the customary 0.975, which would flag a few sound channels of every cap.
    private const double CutoffProbability = 0.9995;

    /// <summary>
    /// The eigenvectors of the mean of d·dᵀ/|d|² over all pairs d = cᵢ − cⱼ, which is CᵀLC for the Laplacian L with
    /// weights 1/|d|².
    /// </summary>
    public static Matrix<double> Kendall(Matrix<double> rows, int count) => WithinSpan(rows, count, reduced =>
        {
            double[][] points = reduced.ToRowArrays();
            double floor = 1e-20 * points.Max(point => TensorPrimitives.SumOfSquares<double>(point));
            Matrix<double> laplacian = CreateMatrix.Dense(points.Length, points.Length, (i, j) =>
                Math.Pow(TensorPrimitives.Distance<double>(points[i], points[j]), 2) is var square && square > floor
                    ? -1 / square
                    : 0
            );
            laplacian.SetDiagonal(-laplacian.RowSums());
            return Axes.OfSymmetric(reduced.Transpose().Times(laplacian).Times(reduced), count).Vectors;
        });

    /// <summary>
    /// ROBPCA (§4.2.2): PCA of the h least outlying rows, then the reweighted minimum covariance determinant within
    /// that subspace.
    /// </summary>
    public static Matrix<double> Robpca(Matrix<double> rows, int count, int trusted, Random random) =>
        WithinSpan(rows, count, reduced =>
        {
            int n = reduced.RowCount;
            (int A, int B)[] pairs =
            [
                .. Enumerable
                    .Range(0, Directions)
                    .Select(_ => random.Next(n))
                    .Select(a => (a, (a + 1 + random.Next(n - 1)) % n)),
            ];
            Matrix<double> projections = reduced.Times(
                CreateMatrix.Dense(reduced.ColumnCount, pairs.Length, (k, pair) =>
                    reduced.At(pairs[pair].A, k) - reduced.At(pairs[pair].B, k)
                )
            );
            double[][] deviations = [.. projections.ToColumnArrays().Select(Standardised)];
            int[] core = Lowest(
                [.. Enumerable.Range(0, n).Select(row => deviations.Max(direction => Math.Abs(direction[row])))],
                trusted
            );
            Matrix<double> subspace = Axes.OfSymmetric(reduced.Rows(core).Centred().Scatter(), count).Vectors;
            Matrix<double> scores = reduced.Times(subspace);
            return subspace.Times(Axes.OfSymmetric(scores.Rows(Mcd(scores, core, random)).Centred().Scatter()).Vectors);
        });

    /// <summary>
    /// The larger of each row's orthogonal distance and score distance, each over its cutoff (after Hubert, Rousseeuw
    /// and Vanden Branden).
    /// </summary>
    public static double[] Outlyingness(Matrix<double> rows, Matrix<double> directions)
    {
        Matrix<double> centred = rows.Minus([.. rows.ToColumnArrays().Select(column => column.Median())]);
        Matrix<double> scores = centred.Times(directions);

        // The median absolute deviation of n rows is about as certain as a variance of n/2, so few rows need wider
        // cutoffs.
        double freedom = Math.Max(4, rows.RowCount / 2.0);

        // Distances to the power 2/3 are close to normal.
        // The floor on their spread keeps very even data from flagging small differences.
        double[] away =
        [
            .. (centred - scores.Times(directions.Transpose()))
                .RowNorms(2)
                .Select(distance => Math.Pow(distance, 2.0 / 3)),
        ];
        double usual = away.Median();
        double spread = Math.Max(0.1 * usual, MadToDeviation * away.Select(value => Math.Abs(value - usual)).Median());
        double awayCutoff =
            usual
            + (StudentT.InvCDF(0, 1, freedom, CutoffProbability) * spread)
            + Math.Pow(1e-9 * centred.FrobeniusNorm(), 2.0 / 3)
            + double.Epsilon;
        double[][] standard = [.. scores.ToColumnArrays().Select(Standardised)];
        double withinCutoff = standard.Length * FisherSnedecor.InvCDF(standard.Length, freedom, CutoffProbability);
        return
        [
            .. away.Select(
                (distance, row) =>
                    Math.Max(
                        Math.Pow(distance / awayCutoff, 1.5),
                        Math.Sqrt(standard.Sum(score => score[row] * score[row]) / withinCutoff)
                    )
            ),
        ];
    }

    // n curves span at most n − 1 of their hundreds of coordinates, and nothing is lost by working there.
    private static Matrix<double> WithinSpan(Matrix<double> rows, int count, Func<Matrix<double>, Matrix<double>> find)
    {
        Matrix<double> centred = rows.Centred();
        Matrix<double> span = Axes.OfCentred(centred, Math.Max(count, rows.RowCount - 1)).Vectors;
        return span.Times(find(centred.Times(span)));
    }

    private static double[] Standardised(double[] values)
    {
        double median = values.Median();
        double deviation = MadToDeviation * Array.ConvertAll(values, value => Math.Abs(value - median)).Median();
        return Array.ConvertAll(values, value => deviation > 0 ? (value - median) / deviation : 0);
    }

    private static int[] Lowest(double[] values, int count) =>
        [.. Enumerable.Range(0, values.Length).OrderBy(row => values[row]).Take(count).Order()];

    // FAST-MCD: concentration steps from the core and from random starts.
    // Returns the rows that the best subset does not find outlying.
    private static int[] Mcd(Matrix<double> scores, int[] core, Random random)
    {
        double[] Distances(int[] subset)
        {
            Matrix<double> part = scores.Rows(subset);
            return
            [
                .. scores
                    .Minus(part.MeanRow())
                    .Times(part.Centred().Scatter().Raised(-0.5))
                    .RowNorms(2)
                    .Select(distance => distance * distance),
            ];
        }

        int[] Concentrated(int[] subset)
        {
            for (
                int step = 0;
                step < 20 && Lowest(Distances(subset), core.Length) is var next && !next.SequenceEqual(subset);
                step++
            )
            {
                subset = next;
            }

            return subset;
        }

        int[] RandomStart(int _) =>
            Lowest([.. Enumerable.Range(0, scores.RowCount).Select(_ => random.NextDouble())], scores.ColumnCount + 1);
        int[] best = Enumerable
            .Range(0, McdStarts)
            .Select(RandomStart)
            .Prepend(core)
            .Select(Concentrated)
            .MinBy(subset =>
                Axes.OfSymmetric(scores.Rows(subset).Centred().Scatter())
                    .Values.Sum(value => Math.Log(Math.Max(value, 1e-300)))
            )!;
        double[] distances = Distances(best);
        double cutoff =
            distances.Median()
            / ChiSquared.InvCDF(scores.ColumnCount, 0.5)
            * ChiSquared.InvCDF(scores.ColumnCount, 0.975);
        return [.. Enumerable.Range(0, distances.Length).Where(row => distances[row] <= cutoff)];
    }
}
