using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Functional PCA that prefers smooth components:
/// Vidal (8)–(9), with the penalty P = DᵀD on second differences of the coefficients.
/// </summary>
/// <remarks>
/// It is the PCA of C·G^(1/2)·S, with S = [G^(1/2)·(G + λP)⁻¹·G^(1/2)]^(1/2). One decomposition G^(−1/2)·P·G^(−1/2) =
/// Q·R·Qᵀ gives S = Q·(1 + λR)^(−1/2)·Qᵀ for every λ. The vectors are the paper's orthonormal β, which subtraction
/// needs, and not its γ.
/// </remarks>
internal sealed class SmoothedPca
{
    private readonly Axes _roughness;
    private readonly Matrix<double> _toModes;

    public SmoothedPca(SplineBasis basis)
    {
        Matrix<double> differences = CreateMatrix.Dense<double>(basis.Count - 2, basis.Count);
        for (int row = 0; row < differences.RowCount; row++)
        {
            differences[row, row] = 1;
            differences[row, row + 1] = -2;
            differences[row, row + 2] = 1;
        }

        Basis = basis;
        _roughness = Axes.OfSymmetric(differences.Times(basis.InverseRoot).Scatter());
        _toModes = basis.Root.Times(_roughness.Vectors);
    }

    public SplineBasis Basis { get; }

    /// <summary>
    /// Schäfer and Strimmer's estimate:
    /// the correlations shrink towards 0 by their summed variance over their summed square.
    /// </summary>
    public static Matrix<double> ShrunkCovariance(Matrix<double> rows)
    {
        double n = rows.RowCount;
        Matrix<double> centred = rows.Centred();
        Matrix<double> unit = centred.Clone().WithUnitColumns();
        Matrix<double> squares = unit.PointwiseMultiply(unit);
        Matrix<double> products = unit.Times(unit.Transpose());
        double squaredCorrelations = products.Inner(products) - squares.ColumnSums().Sum();
        double fourthMoments = products.Diagonal().Sum(value => value * value) - squares.Inner(squares);
        double shrinkage =
            squaredCorrelations > 0
                ? Math.Clamp(n / (n - 1) * (fourthMoments - (squaredCorrelations / n)) / squaredCorrelations, 0, 1)
                : 1;
        Matrix<double> covariance = centred.Scatter(1 / (n - 1));
        Matrix<double> shrunk = covariance * (1 - shrinkage);
        shrunk.SetDiagonal(covariance.Diagonal());
        return shrunk;
    }

    /// <summary>
    /// The penalty that halves the variance of a component at this frequency, for a basis in seconds.
    /// </summary>
    public double LambdaFor(double cutoffHz) =>
        Basis.KnotSpacing / Math.Pow(2 * double.SinPi(cutoffHz * Basis.KnotSpacing), 4);

    /// <param name="coefficients">[curve, spline].</param>
    /// <returns>Vectors in the coordinates of <see cref="SplineBasis.Root"/>.</returns>
    public Axes Fit(Matrix<double> coefficients, double lambda, int count, bool shrink)
    {
        Matrix<double> smoothing = _toModes.Clone();
        for (int mode = 0; mode < Basis.Count; mode++)
        {
            // Straight lines are not rough at all;
            // their two eigenvalues are rounding error, which a large λ would magnify.
            double roughness = mode < Basis.Count - 2 ? _roughness.Values[mode] : 0;
            Span<double> column = smoothing.ColumnSpan(mode);
            TensorPrimitives.Divide(column, Math.Sqrt(1 + (lambda * roughness)), column);
        }

        Axes axes = shrink
            ? Axes.OfSymmetric(smoothing.Transpose().Times(ShrunkCovariance(coefficients)).Times(smoothing), count)
            : Axes.OfCentred(coefficients.Centred().Times(smoothing), count);
        return axes with { Vectors = _roughness.Vectors.Times(axes.Vectors) };
    }
}
