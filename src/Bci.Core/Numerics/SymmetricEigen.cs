using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Bci.Core.Numerics;

/// <summary>Eigendecomposition of symmetric matrices of one size, without allocating.</summary>
/// <remarks>Householder reduction to tridiagonal form, then implicit QR steps with Wilkinson's shift.</remarks>
internal sealed class SymmetricEigen(int size)
{
    private const int MaxStepsPerValue = 60;
    private readonly double[] _work = new double[size * size];
    private readonly double[] _offDiagonal = new double[size];
    private readonly double[] _reflector = new double[size];
    private readonly double[] _image = new double[size];

    /// <summary>Largest first.</summary>
    public double[] Values { get; } = new double[size];

    /// <summary>[vector, element]: row i is the unit eigenvector of value i.</summary>
    public double[] Vectors { get; } = new double[size * size];

    public SymmetricEigen Decompose(ReadOnlySpan<double> matrix)
    {
        matrix.CopyTo(_work);
        Array.Clear(Vectors);
        Kernels.AddToDiagonal<double>(Vectors, size, 1);
        Tridiagonalise();
        Diagonalise();
        Sort();
        return this;
    }

    /// <summary>Rebuilds the decomposed matrix with <paramref name="map"/> applied to each eigenvalue.</summary>
    public void Compose(Func<double, double> map, Span<double> result)
    {
        for (int i = 0; i < size; i++)
        {
            TensorPrimitives.Multiply(Row(i), map(Values[i]), _work.AsSpan(i * size, size));
        }

        Kernels.MultiplyTransposed<double>(Vectors, _work, result, size, size, size);
    }

    public Span<double> Row(int index) => Vectors.AsSpan(index * size, size);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tridiagonalise()
    {
        for (int k = 0; k < size; k++)
        {
            int rest = size - k - 1;
            Values[k] = _work[(k * size) + k];
            Span<double> u = _reflector.AsSpan(0, rest);
            Span<double> w = _image.AsSpan(0, rest);
            _work.AsSpan((k * size) + k + 1, rest).CopyTo(u);
            double norm = rest > 0 ? TensorPrimitives.Norm<double>(u) : 0;
            _offDiagonal[k] = rest > 0 ? u[0] : 0;
            if (rest < 2 || norm < 1e-150)
            {
                continue;
            }

            // H = I − u·uᵀ with |u|² = 2, and H·A·H = A − u·wᵀ − w·uᵀ.
            _offDiagonal[k] = u[0] > 0 ? -norm : norm;
            u[0] -= _offDiagonal[k];
            TensorPrimitives.Divide(u, Math.Sqrt(norm * Math.Abs(u[0])), u);
            Span<double> block = _work.AsSpan((k + 1) * (size + 1));
            Kernels.MultiplyStrided<double>(u, (0, 1), block, size, w, rest, 1, rest, rest);
            TensorPrimitives.MultiplyAdd(u, -0.5 * TensorPrimitives.Dot<double>(u, w), w, w);
            Kernels.MultiplyStrided<double>(u, (1, 0), w, 0, block, size, rest, 1, rest, scale: -1, keep: 1);
            Kernels.MultiplyStrided<double>(w, (1, 0), u, 0, block, size, rest, 1, rest, scale: -1, keep: 1);

            Span<double> rows = Vectors.AsSpan((k + 1) * size);
            Kernels.Multiply<double>(u, rows, _image, 1, rest, size);
            Kernels.Multiply<double>(u, _image, rows, rest, 1, size, scale: -1, keep: 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Diagonalise()
    {
        double[] d = Values;
        double[] e = _offDiagonal;
        double largestDiagonal = Math.Abs(TensorPrimitives.MaxMagnitude<double>(d));
        double largestOffDiagonal = Math.Abs(TensorPrimitives.MaxMagnitude<double>(e));
        double negligible = 1e-16 * (largestDiagonal + largestOffDiagonal);
        int last = size - 1;
        for (int steps = 0; last > 0 && steps < MaxStepsPerValue * size; steps++)
        {
            if (Math.Abs(e[last - 1]) <= negligible)
            {
                last--;
                continue;
            }

            int first = last - 1;
            while (first > 0 && Math.Abs(e[first - 1]) > negligible)
            {
                first--;
            }

            QrStep(first, last);
        }
    }

    /// <summary>One shifted QR step on an unreduced block, by Givens rotations that chase the bulge down it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void QrStep(int first, int last)
    {
        double[] d = Values;
        double[] e = _offDiagonal;
        double half = (d[last - 1] - d[last]) / 2;
        double corner = e[last - 1] * e[last - 1];
        double shift = d[last] - (corner / (half + Math.CopySign(Math.Sqrt((half * half) + corner), half)));
        double x = d[first] - shift;
        double bulge = e[first];
        for (int k = first; k < last; k++)
        {
            double length = Math.Sqrt((x * x) + (bulge * bulge));
            double cos = length > 0 ? x / length : 1;
            double sin = length > 0 ? bulge / length : 0;
            if (k > first)
            {
                e[k - 1] = length;
            }

            double q = (sin * (d[k + 1] - d[k])) + (2 * cos * e[k]);
            d[k] += sin * q;
            d[k + 1] -= sin * q;
            e[k] = (cos * q) - e[k];
            x = e[k];
            if (k + 1 < last)
            {
                bulge = sin * e[k + 1];
                e[k + 1] *= cos;
            }

            Rotate(Row(k), Row(k + 1), cos, sin);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Rotate(Span<double> upper, Span<double> lower, double cos, double sin)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= upper.Length; i += Vector<double>.Count)
        {
            Vector<double> a = new(upper[i..]);
            Vector<double> b = new(lower[i..]);
            ((cos * a) + (sin * b)).CopyTo(upper[i..]);
            ((cos * b) - (sin * a)).CopyTo(lower[i..]);
        }

        for (; i < upper.Length; i++)
        {
            double a = upper[i];
            double b = lower[i];
            upper[i] = (cos * a) + (sin * b);
            lower[i] = (cos * b) - (sin * a);
        }
    }

    private void Sort()
    {
        for (int i = 0; i < size; i++)
        {
            int largest = i + TensorPrimitives.IndexOfMax<double>(Values.AsSpan(i));
            double value = Values[largest];
            Values[largest] = Values[i];
            Values[i] = value;
            Row(i).CopyTo(_image);
            Row(largest).CopyTo(Row(i));
            _image.CopyTo(Row(largest));
        }
    }
}
