using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using Bci.Core;
using Bci.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>Steps on matrices that hold one observation, usually a curve, in each row.</summary>
internal static class CurveMatrices
{
    /// <summary>An eigenvalue below this share of the largest is rounding error.</summary>
    public const double RankTolerance = 1e-11;

    public static Matrix<double> FromRows(IReadOnlyList<double[]> rows)
    {
        if (rows.Count == 0 || rows[0].Length == 0 || rows.Any(row => row.Length != rows[0].Length))
        {
            throw new BadInputException(
                "The curves are missing, empty or of unequal lengths. "
                    + "Give at least one, all with the same number of samples."
            );
        }

        return CreateMatrix.DenseOfRowArrays(rows);
    }

    public static bool IsFinite(this Matrix<double> matrix) =>
        TensorPrimitives.IsFiniteAll<double>(matrix.AsColumnMajorArray());

    public static Matrix<double> Rows(this Matrix<double> matrix, IReadOnlyList<int> rows)
    {
        double[] all = matrix.AsColumnMajorArray();
        double[] picked = new double[rows.Count * matrix.ColumnCount];
        int[] indices = [.. rows];
        for (int column = 0; column < matrix.ColumnCount; column++)
        {
            for (int i = 0; i < indices.Length; i++)
            {
                picked[(column * indices.Length) + i] = all[(column * matrix.RowCount) + indices[i]];
            }
        }

        return CreateMatrix.Dense(rows.Count, matrix.ColumnCount, picked);
    }

    public static Span<double> ColumnSpan(this Matrix<double> matrix, int column) =>
        matrix.AsColumnMajorArray().AsSpan(column * matrix.RowCount, matrix.RowCount);

    public static double[] MeanRow(this Matrix<double> matrix)
    {
        double[] means = new double[matrix.ColumnCount];
        for (int column = 0; column < means.Length; column++)
        {
            means[column] = TensorPrimitives.Sum<double>(matrix.ColumnSpan(column)) / matrix.RowCount;
        }

        return means;
    }

    /// <summary>The mean of the rows of one class.</summary>
    /// <param name="labels">[row].</param>
    public static double[] MeanRow(this Matrix<double> matrix, IReadOnlyList<int> labels, int label)
    {
        int[] rows = [.. Enumerable.Range(0, matrix.RowCount).Where(row => labels[row] == label)];
        return matrix.Rows(rows).MeanRow();
    }

    public static Matrix<double> Minus(this Matrix<double> matrix, double[] row)
    {
        Matrix<double> result = CreateMatrix.Dense<double>(matrix.RowCount, matrix.ColumnCount);
        for (int column = 0; column < row.Length; column++)
        {
            TensorPrimitives.Subtract(matrix.ColumnSpan(column), row[column], result.ColumnSpan(column));
        }

        return result;
    }

    public static Matrix<double> Centred(this Matrix<double> matrix) => matrix.Minus(matrix.MeanRow());

    /// <summary>
    /// Scales each column to unit length in place; a column of zeros stays. Products of centred ones are correlations.
    /// </summary>
    public static Matrix<double> WithUnitColumns(this Matrix<double> matrix)
    {
        for (int j = 0; j < matrix.ColumnCount; j++)
        {
            Span<double> column = matrix.ColumnSpan(j);
            double norm = TensorPrimitives.Norm<double>(column);
            TensorPrimitives.Multiply(column, norm > 0 ? 1 / norm : 0, column);
        }

        return matrix;
    }

    /// <summary>Xᵀ·X times <paramref name="scale"/>.</summary>
    public static Matrix<double> Scatter(this Matrix<double> matrix, double scale = 1) =>
        matrix.Transpose().Times(matrix) * scale;

    /// <summary>
    /// A power of a symmetric, positive semidefinite matrix. Its null space stays null, so −1 gives the pseudo-inverse.
    /// </summary>
    public static Matrix<double> Raised(this Matrix<double> symmetric, double exponent)
    {
        SymmetricEigen eigen = new SymmetricEigen(symmetric.RowCount).Decompose(symmetric.AsColumnMajorArray());
        double[] result = new double[symmetric.RowCount * symmetric.RowCount];
        double floor = Math.Max(0, RankTolerance * eigen.Values[0]);
        eigen.Compose(value => value > floor ? Math.Pow(value, exponent) : 0, result);
        return CreateMatrix.Dense(symmetric.RowCount, symmetric.RowCount, result);
    }
}
