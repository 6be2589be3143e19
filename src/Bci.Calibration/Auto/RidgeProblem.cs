using System.Numerics.Tensors;
using Bci.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Bci.Calibration.Auto;

/// <summary>Bayesian linear regression t = Z·w + noise with w ~ N(0, I).</summary>
/// <remarks>
/// With fewer rows than columns it solves the dual form w = Zᵀ·(Z·Zᵀ + ridge·I)⁻¹·t, and otherwise the primal form
/// w = (Zᵀ·Z + ridge·I)⁻¹·Zᵀ·t, so that the Gram matrix is the smaller of the two.
/// </remarks>
internal sealed class RidgeProblem
{
    private const double LeastMisfit = 1e-12;

    private readonly double[] _design;
    private readonly double[] _gram;
    private readonly int _rows;
    private readonly int _columns;
    private readonly Dictionary<double, Cholesky<double>> _factorByRidge = [];

    /// <param name="design">Z, [row, column].</param>
    public RidgeProblem(double[] design, int rows)
    {
        _design = design;
        _rows = rows;
        _columns = design.Length / rows;

        double[] tall = design;
        if (IsDual)
        {
            tall = new double[design.Length];
            Kernels.Transpose<double>(design, tall, _rows, _columns);
        }

        _gram = new double[GramSize * GramSize];
        Kernels.MultiplyTransposed<double>(tall, tall, _gram, GramSize, design.Length / GramSize, GramSize);
    }

    private bool IsDual => _rows < _columns;

    private int GramSize => Math.Min(_rows, _columns);

    /// <param name="targets">[target][row]; they are taken to be independent, with one unknown scale.</param>
    /// <param name="ridge">The noise variance over the prior variance.</param>
    /// <returns>
    /// The posterior mean, [target][column], and the log marginal likelihood per target, up to a constant.
    /// </returns>
    public (double[][] Weights, double LogEvidence) Solve(double[][] targets, double ridge)
    {
        Cholesky<double> factor = Factor(ridge);
        double[][] weights = new double[targets.Length][];

        // The sum over the targets of tᵀ·(Z·Zᵀ + ridge·I)⁻¹·t.
        double misfit = 0;
        for (int k = 0; k < targets.Length; k++)
        {
            double[] correlations = MultiplyByTranspose(targets[k]);
            weights[k] = IsDual ? MultiplyByTranspose(Solve(factor, targets[k])) : Solve(factor, correlations);
            double total = TensorPrimitives.SumOfSquares<double>(targets[k]);
            double explained = TensorPrimitives.Dot<double>(correlations, weights[k]);
            misfit += (total - explained) / ridge;
        }

        // Of Z·Zᵀ + ridge·I. Those of its eigenvalues that the primal form lacks all equal the ridge.
        double logDeterminant = factor.DeterminantLn + ((_rows - GramSize) * Math.Log(ridge));
        double logEvidence = -0.5 * (logDeterminant + (_rows * Math.Log(Math.Max(misfit, LeastMisfit))));
        return (weights, logEvidence);
    }

    private static double[] Solve(Cholesky<double> factor, double[] rightSide) =>
        factor.Solve(CreateVector.Dense(rightSide)).AsArray();

    private Cholesky<double> Factor(double ridge)
    {
        if (!_factorByRidge.TryGetValue(ridge, out Cholesky<double>? factor))
        {
            double[] regularised = [.. _gram];
            for (int i = 0; i < GramSize; i++)
            {
                regularised[(i * GramSize) + i] += ridge;
            }

            factor = CreateMatrix.Dense(GramSize, GramSize, regularised).Cholesky();
            _factorByRidge[ridge] = factor;
        }

        return factor;
    }

    /// <summary>Zᵀ·values.</summary>
    private double[] MultiplyByTranspose(double[] values)
    {
        double[] product = new double[_columns];
        Kernels.Multiply<double>(values, _design, product, 1, _rows, _columns);
        return product;
    }
}
