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
        int width = TLanes.Count,
            column = first;
        for (int row = 0; row < Rows; row += 4)
        {
            for (column = first; end - column >= width; )
            {
                int second = Math.Min(width, end - width - column);
                Tile<TLanes, TVector>(row, column, second);
                column += second + width;
            }
        }

        return column;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Tile<TLanes, TVector>(int row, int column, nint second)
        where TLanes : ILanes<TVector, T>
        where TVector : struct
    {
        int last = Rows - 1 - row;
        nint r1 = Math.Min(1, last),
            r2 = Math.Min(2, last),
            r3 = Math.Min(3, last);
        nint a1 = r1 * ARowStride,
            a2 = r2 * ARowStride,
            a3 = r3 * ARowStride,
            aStep = AInnerStride,
            bStep = BStride;
        T* a = A + (row * ARowStride),
            b = B + column;
        TVector s00 = default,
            s01 = default,
            s10 = default,
            s11 = default,
            s20 = default,
            s21 = default,
            s30 = default,
            s31 = default;
        for (int k = Inner; k > 0; k--, a += aStep, b += bStep)
        {
            TVector b0 = TLanes.Load(b),
                b1 = TLanes.Load(b + second);
            TVector x0 = TLanes.Broadcast(*a),
                x1 = TLanes.Broadcast(a[a1]),
                x2 = TLanes.Broadcast(a[a2]),
                x3 = TLanes.Broadcast(a[a3]);
            s00 = TLanes.MultiplyAdd(x0, b0, s00);
            s01 = TLanes.MultiplyAdd(x0, b1, s01);
            s10 = TLanes.MultiplyAdd(x1, b0, s10);
            s11 = TLanes.MultiplyAdd(x1, b1, s11);
            s20 = TLanes.MultiplyAdd(x2, b0, s20);
            s21 = TLanes.MultiplyAdd(x2, b1, s21);
            s30 = TLanes.MultiplyAdd(x3, b0, s30);
            s31 = TLanes.MultiplyAdd(x3, b1, s31);
        }

        T* c0 = C + (row * CStride) + column,
            c1 = c0 + (r1 * CStride),
            c2 = c0 + (r2 * CStride),
            c3 = c0 + (r3 * CStride);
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
        where TVector : struct =>
        TLanes.MultiplyAdd(
            sum,
            TLanes.Broadcast(Scale),
            T.IsZero(Keep) ? default : TLanes.MultiplyAdd(TLanes.Load(old), TLanes.Broadcast(Keep), default)
        );
}
