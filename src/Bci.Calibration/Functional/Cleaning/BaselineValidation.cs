using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Vidal's baseline cross-validation (§4.1), as its algorithm box has it. It is fragile, so its choice is only advice.
/// </summary>
/// <param name="Scores">[q − 1][λ].</param>
internal sealed record BaselineValidation(double[] Lambdas, double[][] Scores)
{
    private const double Increment = 0.1;
    private const int MostComponents = 6;

    public static double[] Grid { get; } = [0, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000];

    public (int Components, double Lambda) Best
    {
        get
        {
            double[] lowest = Scores.MinBy(row => row.Min())!;
            return (Array.IndexOf(Scores, lowest) + 1, Lambdas[Array.IndexOf(lowest, lowest.Min())]);
        }
    }

    public string? Warning =>
        Best.Lambda == Lambdas[0] || Best.Lambda == Lambdas[^1]
            ? $"Baseline cross-validation is lowest at lambda {Best.Lambda:G3}, an edge of its grid, "
                + "so it has found no real minimum. Keep to --cutoff."
            : null;

    /// <param name="coefficients">[curve, spline].</param>
    public static BaselineValidation Run(
        SmoothedPca pca,
        Matrix<double> coefficients,
        double[] lambdas,
        bool shrink,
        CancellationToken cancellation = default
    )
    {
        int most = ComponentLimit(pca, coefficients, shrink);
        List<double[]> byLambda = [];
        foreach (double lambda in lambdas)
        {
            cancellation.ThrowIfCancellationRequested();
            IEnumerable<Matrix<double>> differences = Differences(pca, coefficients, lambda, most, shrink);
            byLambda.Add([.. differences.Select(difference => MeanSquare(Rescaled(difference), pca.Basis))]);
        }

        return new BaselineValidation(lambdas, CreateMatrix.DenseOfRowArrays(byLambda).ToColumnArrays());
    }

    /// <summary>
    /// E for q = 1, 2, ...: the coefficients of the curves rebuilt at λ, less those rebuilt at λ + 0.1.
    /// </summary>
    public static IEnumerable<Matrix<double>> Differences(
        SmoothedPca pca,
        Matrix<double> coefficients,
        double lambda,
        int most,
        bool shrink
    )
    {
        Matrix<double> coordinates = coefficients.Times(pca.Basis.Root);
        Matrix<double> here = pca.Fit(coefficients, lambda, most, shrink).Vectors;
        Matrix<double> next = pca.Fit(coefficients, lambda + Increment, most, shrink).Vectors;
        for (int q = 1; q <= most; q++)
        {
            Matrix<double> difference = Rebuilt(coordinates, here, q) - Rebuilt(coordinates, next, q);
            yield return difference.Times(pca.Basis.InverseRoot);
        }
    }

    /// <summary>ê = (L⁻¹)ᵀ·e, as printed, where L·Lᵀ is the shrinkage covariance of E.</summary>
    public static Matrix<double> Rescaled(Matrix<double> difference)
    {
        Matrix<double> covariance = SmoothedPca.ShrunkCovariance(difference);
        double ridge = (1e-10 * covariance.Diagonal().Maximum()) + 1e-300;
        covariance.SetDiagonal(covariance.Diagonal() + ridge);
        Matrix<double> factor = covariance.Cholesky().Factor;
        Matrix<double> rescaled = difference.Clone();

        // Back substitution, for all curves at once.
        for (int k = factor.RowCount - 1; k >= 0; k--)
        {
            Span<double> column = rescaled.ColumnSpan(k);
            for (int later = k + 1; later < factor.RowCount; later++)
            {
                TensorPrimitives.MultiplyAdd<double>(rescaled.ColumnSpan(later), -factor.At(later, k), column, column);
            }

            TensorPrimitives.Divide(column, factor.At(k, k), column);
        }

        return rescaled;
    }

    /// <summary>trace(E·G·Eᵀ) / n: the mean integral of the squared curves.</summary>
    public static double MeanSquare(Matrix<double> coefficients, SplineBasis basis) =>
        coefficients.Times(basis.Gram).Inner(coefficients) / coefficients.RowCount;

    /// <summary>The penalties at which the score for q components is below both its neighbours.</summary>
    public IEnumerable<double> LocalMinima(int components)
    {
        double[] scores = Scores[components - 1];
        for (int i = 1; i < Lambdas.Length - 1; i++)
        {
            if (scores[i] < Math.Min(scores[i - 1], scores[i + 1]))
            {
                yield return Lambdas[i];
            }
        }
    }

    /// <summary>j0, the first local maximum of the differences between the eigenvalues (§5).</summary>
    private static int ComponentLimit(SmoothedPca pca, Matrix<double> coefficients, bool shrink)
    {
        int count = Math.Min(MostComponents + 1, coefficients.RowCount - 1);
        double[] eigenvalues = pca.Fit(coefficients, 0, count, shrink).Values;
        double[] gaps = [.. eigenvalues.Zip(eigenvalues.Skip(1), (a, b) => a - b)];
        int peak = 0;
        while (peak + 1 < gaps.Length && gaps[peak] < gaps[peak + 1])
        {
            peak++;
        }

        return peak + 1;
    }

    /// <summary>The curves' projections on the first few vectors.</summary>
    private static Matrix<double> Rebuilt(Matrix<double> coordinates, Matrix<double> vectors, int count)
    {
        Matrix<double> leading = vectors.SubMatrix(0, vectors.RowCount, 0, count);
        return coordinates.Times(leading).Times(leading.Transpose());
    }
}
