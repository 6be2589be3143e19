using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Numerics;

/// <summary>Small-matrix steps that ICA, the networks and the functional methods share.</summary>
internal static class Matrices
{
    /// <summary>Row by row, as the vector kernels read a matrix.</summary>
    public static float[] ToFloats(this Matrix<double> matrix) =>
        Array.ConvertAll(matrix.ToRowMajorArray(), value => (float)value);

    /// <summary>The product, several times faster than MathNet's managed one.</summary>
    public static Matrix<double> Times(this Matrix<double> left, Matrix<double> right)
    {
        // MathNet stores columns, so the kernel sees both transposed.
        double[] product = new double[left.RowCount * right.ColumnCount];
        Kernels.Multiply<double>(
            right.AsColumnMajorArray(),
            left.AsColumnMajorArray(),
            product,
            right.ColumnCount,
            left.ColumnCount,
            left.RowCount
        );
        return CreateMatrix.Dense(left.RowCount, right.ColumnCount, product);
    }

    /// <summary>The sum of the products of matching entries.</summary>
    public static double Inner(this Matrix<double> left, Matrix<double> right) =>
        TensorPrimitives.Dot<double>(left.AsColumnMajorArray(), right.AsColumnMajorArray());

    public static void AddScaled(this Matrix<double> target, Matrix<double> addend, double scale) =>
        TensorPrimitives.MultiplyAdd<double>(
            addend.AsColumnMajorArray(),
            scale,
            target.AsColumnMajorArray(),
            target.AsColumnMajorArray()
        );

    /// <summary>The nearest orthogonal matrix, (W·Wᵀ)^(−1/2)·W.</summary>
    public static Matrix<double> Orthogonalised(this Matrix<double> matrix)
    {
        double[] root = matrix.Times(matrix.Transpose()).AsColumnMajorArray();
        new SymmetricEigen(matrix.RowCount)
            .Decompose(root)
            .Compose(value => 1 / Math.Sqrt(Math.Max(value, 1e-300)), root);
        return CreateMatrix.Dense(matrix.RowCount, matrix.RowCount, root).Times(matrix);
    }

    /// <summary>The largest 1 − |cos| between matching rows of two matrices whose rows have a length of 1.</summary>
    public static double LargestRowChange(Matrix<double> next, Matrix<double> previous) =>
        1 - next.PointwiseMultiply(previous).RowSums().AbsoluteMinimum();

    public static Matrix<double> RandomRotation(int size, int seed) =>
        CreateMatrix.Random<double>(size, size, new Normal(new Random(seed))).Orthogonalised();

    /// <summary>Writes [row, column] as [column, row], in rows <paramref name="targetStride"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose(
        ReadOnlySpan<float> source,
        int rows,
        int columns,
        Span<float> target,
        int targetStride
    )
    {
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<float> values = source.Slice(row * columns, columns);
            for (int column = 0; column < values.Length; column++)
            {
                target[(column * targetStride) + row] = values[column];
            }
        }
    }
}
