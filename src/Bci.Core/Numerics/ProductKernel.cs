using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bci.Core.Numerics;

/// <summary>C = Scale·A·B + Keep·C, in tiles of four rows by two or three vectors that stay in registers.</summary>
/// <remarks>
/// Three vectors fill the 16 registers of AVX2. A tile at an edge repeats its last row or overlaps its last vector
/// instead of taking a slower path. That is safe because a row of a tile reads all of its C before it writes any.
/// Strides count elements.
/// </remarks>
internal unsafe struct ProductKernel<T> : IColumnKernel<T>
    where T : unmanaged, INumberBase<T>
{
    private const int TileRows = 4;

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

    /// <summary>Whether to leave out the vectors that lie wholly below the diagonal.</summary>
    public bool UpperOnly;

    private interface ITileWidth
    {
        static abstract bool HasMiddle { get; }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly int Run<TLanes, TVector>(int first, int end)
        where TLanes : ILanes<TVector, T>
        where TVector : struct
    {
        int width = TLanes.Count;
        for (int row = 0; row < Rows; row += TileRows)
        {
            int column = UpperOnly ? Math.Clamp(row / width * width, first, end - width) : first;

            // No tile may leave less than a vector for the next one.
            while (column < end)
            {
                int left = end - column;
                if (left >= 5 * width || (left > 2 * width && left <= 3 * width))
                {
                    int last = Math.Min(2 * width, left - width);
                    Tile<TLanes, TVector, ThreeVectors>(row, column, last);
                    column += last + width;
                }
                else
                {
                    int last = Math.Min(width, left - width);
                    Tile<TLanes, TVector, TwoVectors>(row, column, last);
                    column += last + width;
                }
            }
        }

        return end;
    }

    /// <param name="last">The offset of the tile's last vector from its first, in columns.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Tile<TLanes, TVector, TWidth>(int row, int column, nint last)
        where TLanes : ILanes<TVector, T>
        where TVector : struct
        where TWidth : struct, ITileWidth
    {
        int lastRow = Rows - 1 - row;
        nint a1 = Math.Min(1, lastRow) * ARowStride;
        nint a2 = Math.Min(2, lastRow) * ARowStride;
        nint a3 = Math.Min(3, lastRow) * ARowStride;
        nint aStep = AInnerStride;
        nint bStep = BStride;
        T* a = A + (row * ARowStride);
        T* b = B + column;

        // sRV is the sum for row R and vector V of the tile. In a struct or an array they would not stay in registers.
        TVector s00 = default;
        TVector s01 = default;
        TVector s02 = default;
        TVector s10 = default;
        TVector s11 = default;
        TVector s12 = default;
        TVector s20 = default;
        TVector s21 = default;
        TVector s22 = default;
        TVector s30 = default;
        TVector s31 = default;
        TVector s32 = default;
        for (int k = Inner; k > 0; k--, a += aStep, b += bStep)
        {
            TVector b0 = TLanes.Load(b);
            TVector b1 = TWidth.HasMiddle ? TLanes.Load(b + TLanes.Count) : default;
            TVector b2 = TLanes.Load(b + last);

            TVector x0 = TLanes.Broadcast(*a);
            s00 = TLanes.MultiplyAdd(x0, b0, s00);
            s01 = TWidth.HasMiddle ? TLanes.MultiplyAdd(x0, b1, s01) : s01;
            s02 = TLanes.MultiplyAdd(x0, b2, s02);

            TVector x1 = TLanes.Broadcast(a[a1]);
            s10 = TLanes.MultiplyAdd(x1, b0, s10);
            s11 = TWidth.HasMiddle ? TLanes.MultiplyAdd(x1, b1, s11) : s11;
            s12 = TLanes.MultiplyAdd(x1, b2, s12);

            TVector x2 = TLanes.Broadcast(a[a2]);
            s20 = TLanes.MultiplyAdd(x2, b0, s20);
            s21 = TWidth.HasMiddle ? TLanes.MultiplyAdd(x2, b1, s21) : s21;
            s22 = TLanes.MultiplyAdd(x2, b2, s22);

            TVector x3 = TLanes.Broadcast(a[a3]);
            s30 = TLanes.MultiplyAdd(x3, b0, s30);
            s31 = TWidth.HasMiddle ? TLanes.MultiplyAdd(x3, b1, s31) : s31;
            s32 = TLanes.MultiplyAdd(x3, b2, s32);
        }

        // A repeated row is not stored.
        T* c = C + (row * CStride) + column;
        if (lastRow >= 3)
        {
            StoreRow<TLanes, TVector, TWidth>(s30, s31, s32, c + (3 * CStride), last);
        }

        if (lastRow >= 2)
        {
            StoreRow<TLanes, TVector, TWidth>(s20, s21, s22, c + (2 * CStride), last);
        }

        if (lastRow >= 1)
        {
            StoreRow<TLanes, TVector, TWidth>(s10, s11, s12, c + CStride, last);
        }

        StoreRow<TLanes, TVector, TWidth>(s00, s01, s02, c, last);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void StoreRow<TLanes, TVector, TWidth>(TVector s0, TVector s1, TVector s2, T* c, nint last)
        where TLanes : ILanes<TVector, T>
        where TVector : struct
        where TWidth : struct, ITileWidth
    {
        TVector kept0 = default;
        TVector kept1 = default;
        TVector kept2 = default;

        // With Keep = 0 the old C is not read, since it may hold NaN.
        if (!T.IsZero(Keep))
        {
            TVector keep = TLanes.Broadcast(Keep);
            kept0 = TLanes.MultiplyAdd(keep, TLanes.Load(c), default);
            kept1 = TWidth.HasMiddle ? TLanes.MultiplyAdd(keep, TLanes.Load(c + TLanes.Count), default) : default;
            kept2 = TLanes.MultiplyAdd(keep, TLanes.Load(c + last), default);
        }

        TVector scale = TLanes.Broadcast(Scale);
        TLanes.Store(TLanes.MultiplyAdd(s0, scale, kept0), c);
        TLanes.Store(TLanes.MultiplyAdd(s2, scale, kept2), c + last);
        if (TWidth.HasMiddle)
        {
            TLanes.Store(TLanes.MultiplyAdd(s1, scale, kept1), c + TLanes.Count);
        }
    }

    private readonly struct TwoVectors : ITileWidth
    {
        public static bool HasMiddle => false;
    }

    private readonly struct ThreeVectors : ITileWidth
    {
        public static bool HasMiddle => true;
    }
}
