using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;

namespace Bci.Calibration.Auto;

/// <summary>Bayesian linear regression t = Z·w + noise with w ~ N(0, I), solved on the smaller side of Z.</summary>
internal sealed class RidgeProblem
{
    private readonly double[] _design,
        _gram;
    private readonly int _rows,
        _columns;

    /// <param name="design">Z, [row, column].</param>
    public RidgeProblem(double[] design, int rows)
    {
        (_design, _rows, _columns) = (design, rows, design.Length / rows);
        _gram = new double[Size * Size];
        double[] tall = design;
        if (_rows < _columns)
        {
            Kernels.Transpose<double>(design, tall = new double[design.Length], _rows, _columns);
        }

        Kernels.MultiplyTransposed<double>(tall, tall, _gram, Size, design.Length / Size, Size);
    }

    private int Size => Math.Min(_rows, _columns);

    /// <param name="targets">[target][row]; they are taken to be independent, with one unknown scale.</param>
    /// <param name="ridge">The noise variance over the prior variance.</param>
    /// <returns>The posterior mean, [target][column], and the log marginal likelihood per target, up to a constant.</returns>
    public (double[][] Weights, double LogEvidence) Solve(double[][] targets, double ridge)
    {
        double[] factor = Cholesky(ridge);
        double logDeterminant =
                (2 * Enumerable.Range(0, Size).Sum(i => Math.Log(factor[i * (Size + 1)])))
                + ((_rows - Size) * Math.Log(ridge)),
            misfit = 0;
        double[][] weights = new double[targets.Length][];
        for (int k = 0; k < targets.Length; k++)
        {
            double[] correlations = Gather(targets[k]);
            weights[k] = _rows < _columns ? Gather(Substitute(factor, targets[k])) : Substitute(factor, correlations);
            misfit +=
                (
                    TensorPrimitives.SumOfSquares<double>(targets[k])
                    - TensorPrimitives.Dot<double>(correlations, weights[k])
                ) / ridge;
        }

        return (weights, -0.5 * (logDeterminant + (_rows * Math.Log(Math.Max(misfit, 1e-12)))));
    }

    private double[] Gather(double[] perRow)
    {
        double[] sums = new double[_columns];
        Kernels.Multiply<double>(perRow, _design, sums, 1, _rows, _columns);
        return sums;
    }

    // The lower factor of the Gram matrix plus the ridge.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Cholesky(double ridge)
    {
        int size = Size;
        double[] lower = new double[_gram.Length];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest =
                    _gram[(i * size) + j]
                    - TensorPrimitives.Dot<double>(lower.AsSpan(i * size, j), lower.AsSpan(j * size, j));
                lower[(i * size) + j] = i == j ? Math.Sqrt(rest + ridge) : rest / lower[j * (size + 1)];
            }
        }

        return lower;
    }

    private double[] Substitute(double[] lower, double[] right)
    {
        double[] x = [.. right];
        for (int i = 0; i < Size; i++)
        {
            x[i] =
                (x[i] - TensorPrimitives.Dot<double>(lower.AsSpan(i * Size, i), x.AsSpan(0, i)))
                / lower[i * (Size + 1)];
        }

        for (int i = Size - 1; i >= 0; i--)
        {
            x[i] /= lower[i * (Size + 1)];
            TensorPrimitives.MultiplyAdd(lower.AsSpan(i * Size, i), -x[i], x.AsSpan(0, i), x.AsSpan(0, i));
        }

        return x;
    }
}
