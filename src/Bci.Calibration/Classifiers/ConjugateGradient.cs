using System.Numerics.Tensors;

namespace Bci.Calibration.Classifiers;

/// <summary>Solves A·x = b for a positive semidefinite A that is known only by its products, so thousands of features need no matrix.</summary>
internal static class ConjugateGradient
{
    private const int MostSteps = 500;

    /// <param name="multiply">Writes A times its first argument into its second.</param>
    /// <param name="tolerance">The residual's length as a share of b's.</param>
    public static double[] Solve(Action<double[], double[]> multiply, double[] b, double tolerance)
    {
        double[] x = new double[b.Length],
            residual = [.. b],
            direction = [.. b],
            image = new double[b.Length];
        double squared = TensorPrimitives.SumOfSquares<double>(b),
            goal = tolerance * tolerance * squared;
        for (int step = 0; step < MostSteps && squared > goal; step++)
        {
            multiply(direction, image);
            double curvature = TensorPrimitives.Dot<double>(direction, image),
                before = squared;
            if (curvature <= 0)
            {
                break;
            }

            TensorPrimitives.MultiplyAdd(direction, squared / curvature, x, x);
            TensorPrimitives.MultiplyAdd(image, -squared / curvature, residual, residual);
            squared = TensorPrimitives.SumOfSquares<double>(residual);
            TensorPrimitives.MultiplyAdd(direction, squared / before, residual, direction);
        }

        return x;
    }
}
