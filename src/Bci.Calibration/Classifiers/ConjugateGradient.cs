using System.Numerics.Tensors;

namespace Bci.Calibration.Classifiers;

/// <summary>Solves A·x = b for a positive semidefinite A.</summary>
/// <remarks>It needs only products with A, so thousands of features need no matrix.</remarks>
internal static class ConjugateGradient
{
    private const int MostSteps = 500;

    /// <param name="multiply">Writes A times its first argument into its second.</param>
    /// <param name="tolerance">The residual's length as a share of b's.</param>
    public static double[] Solve(Action<double[], double[]> multiply, double[] b, double tolerance)
    {
        double[] x = new double[b.Length];
        double[] residual = [.. b];
        double[] direction = [.. b];
        double[] product = new double[b.Length];
        double squaredNorm = TensorPrimitives.SumOfSquares<double>(b);
        double goal = tolerance * tolerance * squaredNorm;
        for (int step = 0; step < MostSteps && squaredNorm > goal; step++)
        {
            multiply(direction, product);
            double curvature = TensorPrimitives.Dot<double>(direction, product);
            double previousSquaredNorm = squaredNorm;
            if (curvature <= 0)
            {
                break;
            }

            TensorPrimitives.MultiplyAdd(direction, squaredNorm / curvature, x, x);
            TensorPrimitives.MultiplyAdd(product, -squaredNorm / curvature, residual, residual);
            squaredNorm = TensorPrimitives.SumOfSquares<double>(residual);
            TensorPrimitives.MultiplyAdd(direction, squaredNorm / previousSquaredNorm, residual, direction);
        }

        return x;
    }
}
