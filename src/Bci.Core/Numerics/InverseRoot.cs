using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Bci.Core.Numerics;

/// <summary>
/// Finds (A + ridge·mean eigenvalue·I)^(−1/2) one matrix product at a time, so that the cost is spread over hops.
/// </summary>
/// <remarks>
/// The coupled Newton-Schulz iteration, scaled at each step for the known lower bound of the spectrum.
/// </remarks>
internal sealed class InverseRoot(int size, double ridge)
{
    // The iteration converges only for a spectrum below 1, so the matrix is divided by a little more than its trace.
    private const double NormMargin = 1.01;

    private readonly AlignedFloats _step = new(size * size);
    private AlignedFloats _root = new(size * size);
    private AlignedFloats _inverse = new(size * size);
    private AlignedFloats _spare = new(size * size);
    private double _norm;

    // A lower bound on the square roots of the eigenvalues of _inverse · _root, which all converge to 1.
    private double _lowest = 1;
    private Product _next;

    /// <summary>
    /// The trace of P·A·P for the last result P: the number of directions in which A stands well above the ridge.
    /// </summary>
    public double EffectiveRank { get; private set; } = 1;

    public bool IsBusy => _lowest < 0.9999;

    /// <param name="matrix">Symmetric, positive semidefinite and not zero.</param>
    public void Start(ReadOnlySpan<float> matrix)
    {
        double trace = Kernels.Trace(matrix, size);
        double floor = ridge * trace / size;
        _norm = NormMargin * (trace + floor);
        TensorPrimitives.Multiply<float>(matrix, (float)(1 / _norm), _root);
        Kernels.AddToDiagonal<float>(_root, size, (float)(floor / _norm));
        _inverse.Span.Clear();
        Kernels.AddToDiagonal<float>(_inverse, size, 1);
        _lowest = 0.9 * Math.Sqrt(floor / _norm);
        _next = Product.Step;
    }

    /// <summary>
    /// Does one product. After the last one it writes <paramref name="result"/>, unless that would not be finite.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(Span<float> result)
    {
        double gain = Math.Sqrt(3 / (1 + _lowest + (_lowest * _lowest)));
        switch (_next)
        {
            case Product.Step:
                Kernels.Multiply<float>(_inverse, _root, _step, size, size, size, scale: -0.5 * gain * gain * gain);
                Kernels.AddToDiagonal<float>(_step, size, (float)(1.5 * gain));
                _next = Product.Root;
                break;
            case Product.Root:
                Kernels.Multiply<float>(_root, _step, _spare, size, size, size);
                SwapWithSpare(ref _root);
                _next = Product.Inverse;
                break;
            case Product.Inverse:
                Kernels.Multiply<float>(_step, _inverse, _spare, size, size, size);
                SwapWithSpare(ref _inverse);
                _lowest *= gain * (3 - (gain * gain * _lowest * _lowest)) / 2;
                _next = Product.Step;
                break;
        }

        if (!IsBusy && TensorPrimitives.IsFiniteAll<float>(_inverse))
        {
            TensorPrimitives.Multiply<float>(_inverse, (float)(1 / Math.Sqrt(_norm)), result);
            double scaledRidge = ridge / (NormMargin * (size + ridge));
            EffectiveRank = Math.Max(0.5, size - (scaledRidge * TensorPrimitives.SumOfSquares<float>(_inverse)));
        }
    }

    public void Compute(ReadOnlySpan<float> matrix, Span<float> result)
    {
        Start(matrix);
        while (IsBusy)
        {
            Advance(result);
        }
    }

    private void SwapWithSpare(ref AlignedFloats matrix)
    {
        AlignedFloats old = matrix;
        matrix = _spare;
        _spare = old;
    }

    /// <summary>The three products of one iteration, in order.</summary>
    private enum Product
    {
        Step,
        Root,
        Inverse,
    }
}
