using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Calibration.Spatial;

/// <summary>The positive definite matrix with the least sum of squared affine-invariant distances to others.</summary>
internal static class RiemannianMean
{
    private const int MostSteps = 20;
    private const double Tolerance = 1e-3;

    /// <summary>Gradient descent: M ← M^½·exp(mean log(M^−½·C·M^−½))·M^½.</summary>
    /// <remarks>It starts from the identity, which is near for recentred data.</remarks>
    public static double[] Of(IReadOnlyList<double[]> matrices, int size)
    {
        var eigen = new SymmetricEigen(size);
        double[] mean = Kernels.Identity<double>(size);
        double[] root = new double[mean.Length];
        double[] inverseRoot = new double[mean.Length];
        double[] term = new double[mean.Length];
        double[] gradient = new double[mean.Length];
        for (int step = 0; step < MostSteps; step++)
        {
            eigen.Decompose(mean).Compose(Math.Sqrt, root);
            eigen.Compose(value => 1 / Math.Sqrt(value), inverseRoot);
            Array.Clear(gradient);
            foreach (double[] matrix in matrices)
            {
                eigen.Decompose(Congruence(inverseRoot, matrix, size)).Compose(Math.Log, term);
                TensorPrimitives.MultiplyAdd(term, 1.0 / matrices.Count, gradient, gradient);
            }

            eigen.Decompose(gradient).Compose(Math.Exp, term);
            mean = Congruence(root, term, size);
            if (TensorPrimitives.Norm<double>(gradient) <= Tolerance * size)
            {
                break;
            }
        }

        return mean;
    }

    /// <summary>basisᵀ·matrix·basis, with basis [size, any].</summary>
    public static double[] Congruence(double[] basis, double[] matrix, int size)
    {
        int columns = basis.Length / size;
        double[] half = new double[basis.Length];
        double[] result = new double[columns * columns];
        Kernels.Multiply<double>(matrix, basis, half, size, size, columns);
        Kernels.MultiplyTransposed<double>(basis, half, result, columns, size, columns);
        return result;
    }
}
