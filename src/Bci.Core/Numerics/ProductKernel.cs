using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bci.Core.Numerics;

/// <summary>C = Scale·A·B + Keep·C, in tiles of four rows by two vectors that stay in registers.</summary>
/// <remarks>
/// A tile at an edge repeats its last row or overlaps its two vectors instead of taking a slower path. That is safe
/// because a tile reads all of its C before it writes any. Strides count elements.
/// </remarks>
internal unsafe struct ProductKernel<T> : IColumnKernel<T>
    where T : unmanaged, INumberBase<T>
{
    public T* A;
    public T* B;
    public T* C;
    public nint ARowStride;
    public nint AInnerStride;
    public nint BStride;
    public nint CStride;
    public int Rows;
    public int Inner;
    public T Scale;
    public T Keep;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly int Run<TLanes, TVector>(int first, int end)
        where TLanes : ILanes<TVector, T>
        where TVector : struct
    {
        int width = TLanes.Count;
        int column = first;
        for (int row = 0; row < Rows; row += 4)
        {
            column = first;
            while (end - column >= width)
            {
                int second = Math.Min(width, end - width - column);
                Tile<TLanes, TVector>(row, column, second);
                column += second + width;
            }
        }

        return column;
    }

    /// <param name="second">The offset of the tile's second vector from its first, in columns.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Tile<TLanes, TVector>(int row, int column, nint second)
        where TLanes : ILanes<TVector, T>
        where TVector : struct
    {
        int last = Rows - 1 - row;
        nint r1 = Math.Min(1, last);
        nint r2 = Math.Min(2, last);
        nint r3 = Math.Min(3, last);
        nint a1 = r1 * ARowStride;
        nint a2 = r2 * ARowStride;
        nint a3 = r3 * ARowStride;
        nint aStep = AInnerStride;
        nint bStep = BStride;
        T* a = A + (row * ARowStride);
        T* b = B + column;

        // sRV is the sum for row R and vector V of the tile. They are separate locals so that they stay in registers.
        TVector s00 = default;
        TVector s01 = default;
        TVector s10 = default;
        TVector s11 = default;
        TVector s20 = default;
        TVector s21 = default;
        TVector s30 = default;
        TVector s31 = default;
        for (int k = Inner; k > 0; k--, a += aStep, b += bStep)
        {
            TVector b0 = TLanes.Load(b);
            TVector b1 = TLanes.Load(b + second);
            TVector x0 = TLanes.Broadcast(*a);
            TVector x1 = TLanes.Broadcast(a[a1]);
            TVector x2 = TLanes.Broadcast(a[a2]);
            TVector x3 = TLanes.Broadcast(a[a3]);
            s00 = TLanes.MultiplyAdd(x0, b0, s00);
            s01 = TLanes.MultiplyAdd(x0, b1, s01);
            s10 = TLanes.MultiplyAdd(x1, b0, s10);
            s11 = TLanes.MultiplyAdd(x1, b1, s11);
            s20 = TLanes.MultiplyAdd(x2, b0, s20);
            s21 = TLanes.MultiplyAdd(x2, b1, s21);
            s30 = TLanes.MultiplyAdd(x3, b0, s30);
            s31 = TLanes.MultiplyAdd(x3, b1, s31);
        }

        T* c0 = C + (row * CStride) + column;
        T* c1 = c0 + (r1 * CStride);
        T* c2 = c0 + (r2 * CStride);
        T* c3 = c0 + (r3 * CStride);
        s00 = Blend<TLanes, TVector>(s00, c0);
        s01 = Blend<TLanes, TVector>(s01, c0 + second);
        s10 = Blend<TLanes, TVector>(s10, c1);
        s11 = Blend<TLanes, TVector>(s11, c1 + second);
        s20 = Blend<TLanes, TVector>(s20, c2);
        s21 = Blend<TLanes, TVector>(s21, c2 + second);
        s30 = Blend<TLanes, TVector>(s30, c3);
        s31 = Blend<TLanes, TVector>(s31, c3 + second);
        TLanes.Store(s00, c0);
        TLanes.Store(s01, c0 + second);
        TLanes.Store(s10, c1);
        TLanes.Store(s11, c1 + second);
        TLanes.Store(s20, c2);
        TLanes.Store(s21, c2 + second);
        TLanes.Store(s30, c3);
        TLanes.Store(s31, c3 + second);
    }

    // With Keep = 0 the old C is not read, since it may hold NaN.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly TVector Blend<TLanes, TVector>(TVector sum, T* old)
        where TLanes : ILanes<TVector, T>
        where TVector : struct
    {
        TVector kept = T.IsZero(Keep) ? default : TLanes.MultiplyAdd(TLanes.Load(old), TLanes.Broadcast(Keep), default);
        return TLanes.MultiplyAdd(sum, TLanes.Broadcast(Scale), kept);
    }
}
