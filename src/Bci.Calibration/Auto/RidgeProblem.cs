using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using Bci.Core.Numerics;

namespace Bci.Calibration.Auto;

/// <summary>Bayesian linear regression t = Z·w + noise with w ~ N(0, I).</summary>
/// <remarks>
/// With fewer rows than columns it solves the dual form w = Zᵀ·(Z·Zᵀ + ridge·I)⁻¹·t, and otherwise the primal form
/// w = (Zᵀ·Z + ridge·I)⁻¹·Zᵀ·t, so that the Gram matrix is the smaller of the two.
/// </remarks>
internal sealed class RidgeProblem
{
    private const double LeastMisfit = 1e-12;
    private const int PanelRows = 64;

    private readonly double[] _design;
    private readonly double[] _gram;
    private readonly int _rows;
    private readonly int _columns;
    private readonly Dictionary<double, Cholesky> _factorByRidge = [];

    /// <param name="design">Z, [row, column].</param>
    public RidgeProblem(double[] design, int rows)
    {
        _design = design;
        _rows = rows;
        _columns = design.Length / rows;
        _gram = new double[GramSize * GramSize];
        if (IsDual)
        {
            FillLowerProductsOfRows();
        }
        else
        {
            Kernels.MultiplyTransposed<double>(design, design, _gram, _columns, _rows, _columns);
        }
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
        Cholesky factor = Factor(ridge);
        double[][] weights = new double[targets.Length][];

        // The sum over the targets of tᵀ·(Z·Zᵀ + ridge·I)⁻¹·t.
        double misfit = 0;
        for (int k = 0; k < targets.Length; k++)
        {
            double[] correlations = MultiplyByTranspose(targets[k]);
            weights[k] = IsDual ? MultiplyByTranspose(factor.Solve(targets[k])) : factor.Solve(correlations);
            double total = TensorPrimitives.SumOfSquares<double>(targets[k]);
            double explained = TensorPrimitives.Dot<double>(correlations, weights[k]);
            misfit += (total - explained) / ridge;
        }

        // Of Z·Zᵀ + ridge·I. Those of its eigenvalues that the primal form lacks all equal the ridge.
        double logDeterminant = factor.LogDeterminant + ((_rows - GramSize) * Math.Log(ridge));
        double logEvidence = -0.5 * (logDeterminant + (_rows * Math.Log(Math.Max(misfit, LeastMisfit))));
        return (weights, logEvidence);
    }

    // The lower triangle of Z·Zᵀ, which is all that the factorisation reads, a panel of its columns at a time.
    private void FillLowerProductsOfRows()
    {
        double[] panel = new double[_columns * Math.Min(PanelRows, _rows)];
        for (int first = 0; first < _rows; first += PanelRows)
        {
            int width = Math.Min(PanelRows, _rows - first);
            ReadOnlySpan<double> rows = _design.AsSpan(first * _columns);
            Span<double> fromDiagonal = _gram.AsSpan((first * _rows) + first);
            Transposition.Transpose(rows, panel, width, _columns);
            Kernels.MultiplyStrided(
                rows,
                (_columns, 1),
                panel,
                width,
                fromDiagonal,
                _rows,
                _rows - first,
                _columns,
                width
            );
        }
    }

    private Cholesky Factor(double ridge)
    {
        if (!_factorByRidge.TryGetValue(ridge, out Cholesky? factor))
        {
            factor = new Cholesky(_gram, GramSize, ridge);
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
