using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bci.Core.Numerics;

/// <summary>Vectorised operations on row-major matrices of float or double. No output may overlap an input.</summary>
internal static class Kernels
{
    // Panels of this many rows and columns of B stay in the first two cache levels.
    private const int Panel = 256;

    // Below this size, mirroring a triangle costs more than computing it.
    private const int SmallestMirrored = 32;

    /// <summary>
    /// c [rows, columns] = scale · a [rows, inner] · b [inner, columns] + keep · c.
    /// Fastest when columns is a multiple of 32.
    /// </summary>
    public static void Multiply<T>(
        ReadOnlySpan<T> a,
        ReadOnlySpan<T> b,
        Span<T> c,
        int rows,
        int inner,
        int columns,
        double scale = 1,
        double keep = 0
    )
        where T : unmanaged, INumberBase<T> =>
        MultiplyStrided(a, (inner, 1), b, columns, c, columns, rows, inner, columns, scale, keep);

    /// <summary>c [rows, columns] = scale · aᵀ · b + keep · c, with a [inner, rows] and b [inner, columns].</summary>
    public static void MultiplyTransposed<T>(
        ReadOnlySpan<T> a,
        ReadOnlySpan<T> b,
        Span<T> c,
        int rows,
        int inner,
        int columns,
        double scale = 1,
        double keep = 0
    )
        where T : unmanaged, INumberBase<T> =>
        MultiplyStrided(a, (1, rows), b, columns, c, columns, rows, inner, columns, scale, keep);

    /// <summary>
    /// <see cref="MultiplyTransposed"/> for a square c that is known to be symmetric, before and after. That holds for
    /// a covariance, and for symmetric matrices that commute. A large one takes little more than half the time.
    /// </summary>
    public static void MultiplySymmetric(
        ReadOnlySpan<float> a,
        ReadOnlySpan<float> b,
        Span<float> c,
        int size,
        int inner,
        double scale = 1,
        double keep = 0
    )
    {
        bool isLarge = size >= SmallestMirrored;
        MultiplyStrided(a, (1, size), b, size, c, size, size, inner, size, scale, keep, upperOnly: isLarge);
        if (isLarge)
        {
            Transposition.MirrorUpper(c, size);
        }
    }

    /// <summary>
    /// The same product on parts of larger matrices. Rows of a or b may overlap, which makes it a convolution.
    /// </summary>
    /// <param name="upperOnly">Leaves undefined what lies below the diagonal of c.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void MultiplyStrided<T>(
        ReadOnlySpan<T> a,
        (int Row, int Inner) aStride,
        ReadOnlySpan<T> b,
        int bStride,
        Span<T> c,
        int cStride,
        int rows,
        int inner,
        int columns,
        double scale = 1,
        double keep = 0,
        bool upperOnly = false
    )
        where T : unmanaged, INumberBase<T>
    {
        bool isEmpty = rows <= 0 || inner <= 0 || columns <= 0;
        bool anyStrideNegative = (aStride.Row | aStride.Inner | bStride | cStride) < 0;
        long lastOfA = ((rows - 1L) * aStride.Row) + ((inner - 1L) * aStride.Inner);
        long lastOfB = ((inner - 1L) * bStride) + columns - 1;
        long lastOfC = ((rows - 1L) * cStride) + columns - 1;
        if (isEmpty || anyStrideNegative || lastOfA >= a.Length || lastOfB >= b.Length || lastOfC >= c.Length)
        {
            ThrowShape(rows, inner, columns);
        }

        fixed (T* aFirst = a)
        fixed (T* bFirst = b)
        fixed (T* cFirst = c)
        {
            var kernel = new ProductKernel<T>
            {
                C = cFirst,
                ARowStride = aStride.Row,
                AInnerStride = aStride.Inner,
                BStride = bStride,
                CStride = cStride,
                Rows = rows,
                UpperOnly = upperOnly,
                Scale = T.CreateTruncating(scale),
            };
            for (int column = 0; column < columns; column += Panel)
            {
                for (int k = 0; k < inner; k += Panel)
                {
                    kernel.A = aFirst + (k * kernel.AInnerStride);
                    kernel.B = bFirst + (k * kernel.BStride);
                    kernel.Inner = Math.Min(Panel, inner - k);
                    kernel.Keep = k == 0 ? T.CreateTruncating(keep) : T.One;
                    Simd.Run<T, ProductKernel<T>>(ref kernel, column, Math.Min(column + Panel, columns));
                }
            }
        }
    }

    // TensorPrimitives has these two, but they would run unoptimised all through a calibration.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Widen(ReadOnlySpan<float> source, Span<double> destination)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<float>.Count <= source.Length; i += Vector<float>.Count)
        {
            Vector.Widen(new Vector<float>(source[i..]), out Vector<double> lower, out Vector<double> upper);
            lower.CopyTo(destination[i..]);
            upper.CopyTo(destination[(i + Vector<double>.Count)..]);
        }

        for (; i < source.Length; i++)
        {
            destination[i] = source[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Narrow(ReadOnlySpan<double> source, Span<float> destination)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<float>.Count <= source.Length; i += Vector<float>.Count)
        {
            var lower = new Vector<double>(source[i..]);
            var upper = new Vector<double>(source[(i + Vector<double>.Count)..]);
            Vector.Narrow(lower, upper).CopyTo(destination[i..]);
        }

        for (; i < source.Length; i++)
        {
            destination[i] = (float)source[i];
        }
    }

    public static void AddToDiagonal<T>(Span<T> square, int size, T value)
        where T : INumberBase<T>
    {
        for (int i = 0; i < size * size; i += size + 1)
        {
            square[i] += value;
        }
    }

    public static T Trace<T>(ReadOnlySpan<T> square, int size)
        where T : INumberBase<T>
    {
        T sum = T.Zero;
        for (int i = 0; i < size * size; i += size + 1)
        {
            sum += square[i];
        }

        return sum;
    }

    public static T[] Identity<T>(int size)
        where T : INumberBase<T>
    {
        var identity = new T[size * size];
        AddToDiagonal<T>(identity, size, T.One);
        return identity;
    }

    private static void ThrowShape(int rows, int inner, int columns) =>
        throw new ArgumentException($"The matrices do not hold a {rows} × {inner} by {inner} × {columns} product.");
}
