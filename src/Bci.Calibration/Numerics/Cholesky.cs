using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Bci.Calibration.Numerics;

/// <summary>The factor L of a positive definite matrix A + ridge·I = L·Lᵀ.</summary>
/// <remarks>
/// Every step is a vectorised dot product of two rows. At 1,000 rows MathNet's managed factorisation took most of a
/// calibration.
/// </remarks>
internal sealed class Cholesky
{
    // So many rows are worked on together, so that each earlier row comes from the cache for all but one of them.
    private const int BlockRows = 16;

    // [row][column], up to the diagonal.
    private readonly double[][] _lower;

    /// <param name="matrix">A, [row, column]; only its lower triangle is read.</param>
    public Cholesky(ReadOnlySpan<double> matrix, int size, double ridge)
    {
        _lower = new double[size][];
        for (int row = 0; row < size; row++)
        {
            _lower[row] = matrix.Slice(row * size, row + 1).ToArray();
            _lower[row][row] += ridge;
        }

        for (int first = 0; first < size; first += BlockRows)
        {
            FactorRows(first, Math.Min(size, first + BlockRows));
        }
    }

    /// <summary>The natural logarithm of the determinant of A + ridge·I.</summary>
    public double LogDeterminant => 2 * _lower.Sum(row => Math.Log(row[^1]));

    /// <summary>(A + ridge·I)⁻¹ · rightSide.</summary>
    public double[] Solve(ReadOnlySpan<double> rightSide)
    {
        double[] solution = rightSide.ToArray();
        for (int row = 0; row < solution.Length; row++)
        {
            double known = TensorPrimitives.Dot<double>(_lower[row].AsSpan(0, row), solution.AsSpan(0, row));
            solution[row] = (solution[row] - known) / _lower[row][row];
        }

        for (int row = solution.Length - 1; row >= 0; row--)
        {
            solution[row] /= _lower[row][row];
            Span<double> unknown = solution.AsSpan(0, row);
            TensorPrimitives.MultiplyAdd<double>(_lower[row].AsSpan(0, row), -solution[row], unknown, unknown);
        }

        return solution;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactorRows(int first, int end)
    {
        for (int column = 0; column < end; column++)
        {
            double[] pivotRow = _lower[column];
            for (int row = Math.Max(first, column); row < end; row++)
            {
                double[] values = _lower[row];
                double known = TensorPrimitives.Dot<double>(values.AsSpan(0, column), pivotRow.AsSpan(0, column));
                double remainder = values[column] - known;
                values[column] = row == column ? Root(remainder) : remainder / pivotRow[column];
            }
        }
    }

    private static double Root(double pivot) =>
        pivot > 0 ? Math.Sqrt(pivot) : throw new ArgumentException("The matrix is not positive definite.");
}
