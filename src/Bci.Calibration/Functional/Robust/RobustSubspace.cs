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
    private const double MadToDeviation = 1.4826;

    // Stricter than the customary 0.975, which would flag a few sound channels of every cap.
    private const double CutoffProbability = 0.9995;

    /// <summary>
    /// The eigenvectors of the mean of d·dᵀ/|d|² over all pairs d = cᵢ − cⱼ, which is CᵀLC for the Laplacian L with
    /// weights 1/|d|².
    /// </summary>
    public static Matrix<double> Kendall(Matrix<double> rows, int count) =>
        WithinSpan(rows, count, reduced => KendallAxes(reduced, count));

    /// <summary>
    /// ROBPCA (§4.2.2): PCA of the h least outlying rows, then the reweighted minimum covariance determinant within
    /// that subspace.
    /// </summary>
    public static Matrix<double> Robpca(Matrix<double> rows, int count, int trusted, Random random) =>
        WithinSpan(rows, count, reduced => RobpcaAxes(reduced, count, trusted, random));

    /// <summary>
    /// The larger of each row's orthogonal distance and score distance, each over its cutoff (after Hubert, Rousseeuw
    /// and Vanden Branden).
    /// </summary>
    public static double[] Outlyingness(Matrix<double> rows, Matrix<double> directions)
    {
        Matrix<double> centred = rows.Minus([.. rows.ToColumnArrays().Select(column => column.Median())]);
        Matrix<double> scores = centred.Times(directions);

        // The median absolute deviation of n rows is about as certain as a variance of n/2, so few rows widen the
        // cutoffs.
        double freedom = Math.Max(4, rows.RowCount / 2.0);

        // Distances to the power 2/3 are close to normal.
        Matrix<double> residuals = centred - scores.Times(directions.Transpose());
        double[] orthogonal = [.. residuals.RowNorms(2).Select(distance => Math.Pow(distance, 2.0 / 3))];
        double orthogonalCutoff = OrthogonalCutoff(orthogonal, freedom, centred.FrobeniusNorm());
        double[][] standard = [.. scores.ToColumnArrays().Select(Standardised)];
        double scoreCutoff = standard.Length * FisherSnedecor.InvCDF(standard.Length, freedom, CutoffProbability);

        double[] outlyingness = new double[rows.RowCount];
        for (int row = 0; row < outlyingness.Length; row++)
        {
            double squaredScores = standard.Sum(score => score[row] * score[row]);
            double orthogonalRatio = Math.Pow(orthogonal[row] / orthogonalCutoff, 1.5);
            outlyingness[row] = Math.Max(orthogonalRatio, Math.Sqrt(squaredScores / scoreCutoff));
        }

        return outlyingness;
    }

    private static double OrthogonalCutoff(double[] distances, double freedom, double dataNorm)
    {
        // The floor on the spread keeps very even data from flagging small differences.
        double median = distances.Median();
        double spread = Math.Max(0.1 * median, RobustDeviation(distances, median));
        double roundingError = Math.Pow(1e-9 * dataNorm, 2.0 / 3);
        return median + (StudentT.InvCDF(0, 1, freedom, CutoffProbability) * spread) + roundingError + double.Epsilon;
    }

    private static Matrix<double> KendallAxes(Matrix<double> rows, int count)
    {
        double[][] points = rows.ToRowArrays();
        double floor = 1e-20 * points.Max(point => TensorPrimitives.SumOfSquares<double>(point));
        Matrix<double> laplacian = CreateMatrix.Dense(points.Length, points.Length, (i, j) =>
        {
            double square = Math.Pow(TensorPrimitives.Distance<double>(points[i], points[j]), 2);
            return square > floor ? -1 / square : 0;
        });
        laplacian.SetDiagonal(-laplacian.RowSums());
        return Axes.OfSymmetric(rows.Transpose().Times(laplacian).Times(rows), count).Vectors;
    }

    private static Matrix<double> RobpcaAxes(Matrix<double> rows, int count, int trusted, Random random)
    {
        int[] core = Mcd.Lowest(ProjectionOutlyingness(rows, random), trusted);
        Matrix<double> subspace = Axes.OfSymmetric(rows.Rows(core).Centred().Scatter(), count).Vectors;
        Matrix<double> scores = rows.Times(subspace);
        int[] inliers = Mcd.Inliers(scores, core, random);
        return subspace.Times(Axes.OfSymmetric(scores.Rows(inliers).Centred().Scatter()).Vectors);
    }

    /// <summary>Each row's largest robust z-score along directions through random pairs of rows.</summary>
    private static double[] ProjectionOutlyingness(Matrix<double> rows, Random random)
    {
        int n = rows.RowCount;
        Matrix<double> directions = CreateMatrix.Dense<double>(rows.ColumnCount, Directions);
        for (int d = 0; d < Directions; d++)
        {
            int first = random.Next(n);
            int second = (first + 1 + random.Next(n - 1)) % n;
            directions.SetColumn(d, rows.Row(first) - rows.Row(second));
        }

        double[] largest = new double[n];
        foreach (double[] projection in rows.Times(directions).ToColumnArrays())
        {
            double[] zScores = Standardised(projection);
            for (int row = 0; row < n; row++)
            {
                largest[row] = Math.Max(largest[row], Math.Abs(zScores[row]));
            }
        }

        return largest;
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
        double deviation = RobustDeviation(values, median);
        return Array.ConvertAll(values, value => deviation > 0 ? (value - median) / deviation : 0);
    }

    /// <summary>The median absolute deviation, scaled to equal the standard deviation of normal data.</summary>
    private static double RobustDeviation(double[] values, double median) =>
        MadToDeviation * Array.ConvertAll(values, value => Math.Abs(value - median)).Median();
}
