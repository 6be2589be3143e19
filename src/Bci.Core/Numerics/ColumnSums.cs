using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bci.Core.Numerics;

/// <summary>Sums down the columns of row-major matrices. A matrix product with one row would waste its tile.</summary>
internal static class ColumnSums
{
    /// <summary>sums[c] = Σ weights[r]·rows[r·stride + c]. With a stride of 1 that is a correlation.</summary>
    public static unsafe void Weighted<T>(ReadOnlySpan<T> weights, ReadOnlySpan<T> rows, int stride, Span<T> sums)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentOutOfRangeException.ThrowIfNegative(stride);
        ArgumentOutOfRangeException.ThrowIfLessThan(rows.Length, ((weights.Length - 1L) * stride) + sums.Length);
        fixed (T* firstWeight = weights)
        fixed (T* firstRow = rows)
        fixed (T* firstSum = sums)
        {
            var kernel = new WeightedKernel<T>(firstWeight, weights.Length, firstRow, stride, firstSum);
            Simd.Run<T, WeightedKernel<T>>(ref kernel, 0, sums.Length);
        }
    }

    /// <summary>sums[c] = Σ first[r, c]·second[r, c], for an even number of rows.</summary>
    public static unsafe void OfProducts<T>(ReadOnlySpan<T> first, ReadOnlySpan<T> second, Span<T> sums)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(second.Length, first.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(first.Length % (2 * sums.Length), 0);
        fixed (T* a = first)
        fixed (T* b = second)
        fixed (T* firstSum = sums)
        {
            var kernel = new ProductsKernel<T>(a, b, first.Length, sums.Length, firstSum);
            Simd.Run<T, ProductsKernel<T>>(ref kernel, 0, sums.Length);
        }
    }

    private readonly unsafe struct WeightedKernel<T>(T* weights, int count, T* rows, nint stride, T* sums)
        : IColumnKernel<T>
        where T : unmanaged
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public int Run<TLanes, TVector>(int first, int end)
            where TLanes : ILanes<TVector, T>
            where TVector : struct
        {
            // Four vectors at a time hide the latency of the additions. At the end they overlap.
            int width = TLanes.Count;
            for (int column = first; column < end; column += 4 * width)
            {
                nint at0 = Math.Min(column, end - width);
                nint at1 = Math.Min(column + width, end - width);
                nint at2 = Math.Min(column + (2 * width), end - width);
                nint at3 = Math.Min(column + (3 * width), end - width);
                TVector sum0 = default;
                TVector sum1 = default;
                TVector sum2 = default;
                TVector sum3 = default;
                T* row = rows;
                nint step = stride;
                for (T* weight = weights, last = weights + count; weight < last; weight++, row += step)
                {
                    TVector factor = TLanes.Broadcast(*weight);
                    sum0 = TLanes.MultiplyAdd(factor, TLanes.Load(row + at0), sum0);
                    sum1 = TLanes.MultiplyAdd(factor, TLanes.Load(row + at1), sum1);
                    sum2 = TLanes.MultiplyAdd(factor, TLanes.Load(row + at2), sum2);
                    sum3 = TLanes.MultiplyAdd(factor, TLanes.Load(row + at3), sum3);
                }

                TLanes.Store(sum0, sums + at0);
                TLanes.Store(sum1, sums + at1);
                TLanes.Store(sum2, sums + at2);
                TLanes.Store(sum3, sums + at3);
            }

            return end;
        }
    }

    private readonly unsafe struct ProductsKernel<T>(T* a, T* b, nint length, nint columns, T* sums) : IColumnKernel<T>
        where T : unmanaged, INumberBase<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public int Run<TLanes, TVector>(int first, int end)
            where TLanes : ILanes<TVector, T>
            where TVector : struct
        {
            for (int column = first; column < end; column += TLanes.Count)
            {
                nint start = Math.Min(column, end - TLanes.Count);
                TVector even = default;
                TVector odd = default;
                for (nint at = start; at < length; at += 2 * columns)
                {
                    even = TLanes.MultiplyAdd(TLanes.Load(a + at), TLanes.Load(b + at), even);
                    odd = TLanes.MultiplyAdd(TLanes.Load(a + at + columns), TLanes.Load(b + at + columns), odd);
                }

                TLanes.Store(TLanes.MultiplyAdd(TLanes.Broadcast(T.One), even, odd), sums + start);
            }

            return end;
        }
    }
}
