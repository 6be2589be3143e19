using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Vidal's baseline cross-validation (§4.1), as its algorithm box has it.
/// It is fragile, so its choice is only advice.
/// </summary>
/// <param name="Scores">[q − 1][λ].</param>
internal sealed record BaselineValidation(double[] Lambdas, double[][] Scores)
{
    private const double Increment = 0.1;
    private const int MostComponents = 6;

    public static double[] Grid { get; } = [0, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000];

    public (int Components, double Lambda) Best =>
        Scores
            .SelectMany((row, q) => row.Select((score, i) => (score, Choice: (q + 1, Lambdas[i]))))
            .MinBy(cell => cell.score)
            .Choice;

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
        // q runs up to j0, the first local maximum of the differences between the eigenvalues (§5).
        double[] values = pca.Fit(
            coefficients,
            0,
            Math.Min(MostComponents + 1, coefficients.RowCount - 1),
            shrink
        ).Values;
        double[] falls = [.. values.Zip(values.Skip(1), (a, b) => a - b)];
        int most =
            1
            + Enumerable.Range(0, falls.Length).FirstOrDefault(j => j == falls.Length - 1 || falls[j] >= falls[j + 1]);
        double[][] byLambda =
        [
            .. lambdas.Select(lambda =>
            {
                cancellation.ThrowIfCancellationRequested();
                return Differences(pca, coefficients, lambda, most, shrink)
                    .Select(difference => MeanSquare(Rescaled(difference), pca.Basis))
                    .ToArray();
            }),
        ];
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
        Matrix<double> Rebuilt(Matrix<double> vectors) => coordinates.Times(vectors).Times(vectors.Transpose());
        return Enumerable
            .Range(1, most)
            .Select(q =>
                (
                    Rebuilt(here.SubMatrix(0, here.RowCount, 0, q)) - Rebuilt(next.SubMatrix(0, next.RowCount, 0, q))
                ).Times(pca.Basis.InverseRoot)
            );
    }

    /// <summary>ê = (L⁻¹)ᵀ·e, as printed, where L·Lᵀ is the shrinkage covariance of E.</summary>
    public static Matrix<double> Rescaled(Matrix<double> difference)
    {
        Matrix<double> covariance = SmoothedPca.ShrunkCovariance(difference);
        covariance.SetDiagonal(covariance.Diagonal() + ((1e-10 * covariance.Diagonal().Maximum()) + 1e-300));
        Matrix<double> factor = covariance.Cholesky().Factor;
        Matrix<double> rescaled = difference.Clone();
        for (int k = factor.RowCount - 1; k >= 0; k--)
        {
            for (int later = k + 1; later < factor.RowCount; later++)
            {
                TensorPrimitives.MultiplyAdd<double>(
                    rescaled.ColumnSpan(later),
                    -factor.At(later, k),
                    rescaled.ColumnSpan(k),
                    rescaled.ColumnSpan(k)
                );
            }

            TensorPrimitives.Divide(rescaled.ColumnSpan(k), factor.At(k, k), rescaled.ColumnSpan(k));
        }

        return rescaled;
    }

    /// <summary>trace(E·G·Eᵀ) / n: the mean integral of the squared curves.</summary>
    public static double MeanSquare(Matrix<double> coefficients, SplineBasis basis) =>
        coefficients.Times(basis.Gram).Inner(coefficients) / coefficients.RowCount;

    /// <summary>The penalties at which the score for q components is below both its neighbours.</summary>
    public IEnumerable<double> LocalMinima(int components) =>
        Lambdas.Where(
            (_, i) =>
                i > 0
                && i < Lambdas.Length - 1
                && Scores[components - 1][i] < Math.Min(Scores[components - 1][i - 1], Scores[components - 1][i + 1])
        );
}
