using Bci.Calibration.Numerics;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Functional principal components of spline coefficients A: the PCA of C·G^(1/2), where C is A without its mean row.
/// </summary>
/// <remarks>
/// Xie (16)–(25). Each vector u gives the eigenfunction b = G^(−1/2)·u and the scores C·G·b. The paper prints the
/// scores as C·G^(−1/2)·u, which are correlated, and centres by one number, which makes the mean curve the first
/// component.
/// </remarks>
internal sealed class FunctionalPca
{
    private readonly SplineBasis _basis;

    /// <param name="coefficients">[curve, spline].</param>
    public FunctionalPca(SplineBasis basis, Matrix<double> coefficients, int components)
    {
        int most = Math.Min(basis.Count, coefficients.RowCount - 1);
        if (most < 1)
        {
            throw new BadInputException("Functional PCA needs at least 2 curves. Use a longer recording.");
        }

        if (components < 1 || components > most)
        {
            throw new BadInputException(
                $"{coefficients.RowCount} curves of {basis.Count} splines cannot give {components} components. "
                    + $"Choose 1 to {most}."
            );
        }

        _basis = basis;
        Mean = coefficients.MeanRow();
        Matrix<double> coordinates = coefficients.Minus(Mean).Times(basis.Root);
        Axes axes = Axes.OfCentred(coordinates, components);
        Eigenvalues = axes.Values;
        TotalVariance = coordinates.Inner(coordinates) / (coefficients.RowCount - 1);
        Eigenfunctions = basis.InverseRoot.Times(axes.Vectors);
        Weights = basis.Root.Times(axes.Vectors);
    }

    /// <summary>[spline].</summary>
    public double[] Mean { get; }

    public double[] Eigenvalues { get; }

    public double TotalVariance { get; }

    /// <summary>[spline, component].</summary>
    public Matrix<double> Eigenfunctions { get; }

    /// <summary>G·b: [spline, component].</summary>
    public Matrix<double> Weights { get; }

    /// <returns>[curve, component].</returns>
    public Matrix<double> Scores(Matrix<double> coefficients) => coefficients.Minus(Mean).Times(Weights);

    /// <summary>
    /// The spline fit and the projection in one:
    /// a sampled curve times Weights [sample, component], plus Offsets, is its scores.
    /// </summary>
    public (Matrix<double> Weights, double[] Offsets) Folded() =>
        (_basis.Fitter.Times(Weights), [.. -(CreateVector.Dense(Mean) * Weights)]);
}
