using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Bci.Core.Numerics;

/// <summary>
/// The logarithm of symmetric positive definite matrices of one size, from about eight products and no eigenvectors.
/// </summary>
/// <remarks>
/// With the spectrum [a, b] mapped to x in [−1, 1] and r = (√b − √a)/(√b + √a), the Chebyshev series is
/// <code>log S = 2·log((√a + √b)/2) − 2·Σ (−r)ᵏ·T_k(x)/k</code>
/// It is summed as a series in T₆ whose coefficients are sums of T₀ to T₅ (Paterson and Stockmeyer), by Clenshaw's
/// recurrence.
/// </remarks>
internal sealed class MatrixLog(int size)
{
    /// <summary>The error in each eigenvalue's logarithm, for condition numbers up to about 4000.</summary>
    public const double Tolerance = 1e-3;

    private const int Low = 6;
    private const int MostHigh = 32;

    private readonly int _area = size * size;
    private readonly AlignedFloats _chebyshev = new((Low + 1) * size * size);
    private readonly AlignedFloats _sums = new(MostHigh * size * size);
    private readonly double[] _series = new double[Low * MostHigh];
    private readonly float[] _coefficients = new float[Low * MostHigh];

    /// <param name="smallest">A lower bound on the eigenvalues, above 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(ReadOnlySpan<float> matrix, double smallest, Span<float> logarithm)
    {
        // The fourth root of the sum of the eigenvalues' fourth powers bounds the largest closely.
        Kernels.MultiplySymmetric(matrix, matrix, Term(2), size, size);
        double largest = Math.Max(1.001 * Math.Sqrt(TensorPrimitives.Norm<float>(Term(2))), 2 * smallest);
        FillChebyshevTerms(matrix, smallest, largest);
        int high = FillCoefficients(Math.Sqrt(smallest), Math.Sqrt(largest));
        SumSeries(high);
        Sum(0).CopyTo(logarithm);
    }

    /// <summary>Fills T₀ to T₆ of the mapped matrix. Term 2 must hold the square of the matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillChebyshevTerms(ReadOnlySpan<float> matrix, double smallest, double largest)
    {
        float scale = (float)(2 / (largest - smallest));
        float shift = (float)(-(largest + smallest) / (largest - smallest));

        Term(0).Clear();
        Kernels.AddToDiagonal(Term(0), size, 1);
        TensorPrimitives.Multiply(matrix, scale, Term(1));
        Kernels.AddToDiagonal(Term(1), size, shift);
        TensorPrimitives.Multiply(Term(2), 2 * scale * scale, Term(2));
        TensorPrimitives.MultiplyAdd(matrix, 4 * scale * shift, Term(2), Term(2));
        Kernels.AddToDiagonal(Term(2), size, (2 * shift * shift) - 1);
        for (int k = 3; k <= Low; k++)
        {
            Term(k - 2).CopyTo(Term(k));
            Kernels.MultiplySymmetric(Term(1), Term(k - 1), Term(k), size, size, scale: 2, keep: -1);
        }
    }

    /// <summary>Clenshaw's recurrence over the powers of T₆. The result is left in sum 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumSeries(int high)
    {
        Kernels.Multiply<float>(_coefficients, _chebyshev, _sums, high, Low, _area);
        for (int j = high - 2; j >= 0; j--)
        {
            if (j + 2 < high)
            {
                TensorPrimitives.Subtract(Sum(j), Sum(j + 2), Sum(j));
            }

            Kernels.MultiplySymmetric(Term(Low), Sum(j + 1), Sum(j), size, size, scale: j == 0 ? 1 : 2, keep: 1);
        }
    }

    private Span<float> Term(int k) => _chebyshev.Span.Slice(k * _area, _area);

    private Span<float> Sum(int j) => _sums.Span.Slice(j * _area, _area);

    // Returns how many powers of T₆ are needed; the coefficient of T_i·T_6j is left at [j, i].
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int FillCoefficients(double rootSmallest, double rootLargest)
    {
        double ratio = (rootLargest - rootSmallest) / (rootLargest + rootSmallest);
        double power = 1;
        _series[0] = 2 * Math.Log((rootSmallest + rootLargest) / 2);
        int terms = 1;
        while (terms < _series.Length)
        {
            // The terms that remain are bounded by a geometric series.
            bool tailMatters = 2 * Math.Abs(power) * ratio > Tolerance * terms * (1 - ratio);
            if (terms % Low == 0 && !tailMatters)
            {
                break;
            }

            power *= -ratio;
            _series[terms] = -2 * power / terms;
            terms++;
        }

        // T_(6j+i) = 2·T_i·T_6j − T_(6j−i).
        for (int k = terms - 1; k >= 0; k--)
        {
            bool mixed = k > Low && k % Low != 0;
            _coefficients[k] = (float)(mixed ? 2 * _series[k] : _series[k]);
            if (mixed)
            {
                _series[k - (2 * (k % Low))] -= _series[k];
            }
        }

        return terms / Low;
    }
}
