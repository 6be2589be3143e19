using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Bci.Core.Numerics;

/// <summary>Transposes row-major matrices, in blocks of four by four.</summary>
internal static unsafe class Transposition
{
    private const int Block = 4;

    /// <summary>destination [columns, rows] = source [rows, columns]ᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose<T>(ReadOnlySpan<T> source, Span<T> destination, int rows, int columns)
        where T : unmanaged
    {
        fixed (T* from = source[..(rows * columns)])
        fixed (T* to = destination[..(rows * columns)])
        {
            if (rows < Block || columns < Block)
            {
                TransposeByValue(from, columns, to, rows, rows, columns);
                return;
            }

            // The last blocks overlap those before them.
            for (int nextRow = 0; nextRow < rows; nextRow += Block)
            {
                int row = Math.Min(nextRow, rows - Block);
                for (int nextColumn = 0; nextColumn < columns; nextColumn += Block)
                {
                    int column = Math.Min(nextColumn, columns - Block);
                    TransposeBlock(from + (row * columns) + column, columns, to + (column * rows) + row, rows);
                }
            }
        }
    }

    /// <summary>Copies the upper triangle of a square matrix onto the lower one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MirrorUpper(Span<float> square, int size)
    {
        fixed (float* values = square[..(size * size)])
        {
            int blocked = size / Block * Block;
            for (int row = 0; row < blocked; row += Block)
            {
                for (int column = 0; column < row; column += Block)
                {
                    TransposeBlock(values + (column * size) + row, size, values + (row * size) + column, size);
                }
            }

            // What is left lies in the blocks on the diagonal, and in the last rows.
            for (int row = 1; row < size; row++)
            {
                for (int column = row < blocked ? row / Block * Block : 0; column < row; column++)
                {
                    values[(row * size) + column] = values[(column * size) + row];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TransposeBlock<T>(T* from, nint fromStride, T* to, nint toStride)
        where T : unmanaged
    {
        if (Sse.IsSupported && typeof(T) == typeof(float))
        {
            ShuffleBlock((float*)from, fromStride, (float*)to, toStride);
        }
        else
        {
            TransposeByValue(from, fromStride, to, toStride, Block, Block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ShuffleBlock(float* from, nint fromStride, float* to, nint toStride)
    {
        Vector128<float> a = Vector128.Load(from);
        Vector128<float> b = Vector128.Load(from + fromStride);
        Vector128<float> c = Vector128.Load(from + (2 * fromStride));
        Vector128<float> d = Vector128.Load(from + (3 * fromStride));
        Vector128<float> lowAb = Sse.UnpackLow(a, b);
        Vector128<float> lowCd = Sse.UnpackLow(c, d);
        Vector128<float> highAb = Sse.UnpackHigh(a, b);
        Vector128<float> highCd = Sse.UnpackHigh(c, d);
        Sse.MoveLowToHigh(lowAb, lowCd).Store(to);
        Sse.MoveHighToLow(lowCd, lowAb).Store(to + toStride);
        Sse.MoveLowToHigh(highAb, highCd).Store(to + (2 * toStride));
        Sse.MoveHighToLow(highCd, highAb).Store(to + (3 * toStride));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TransposeByValue<T>(T* from, nint fromStride, T* to, nint toStride, int rows, int columns)
        where T : unmanaged
    {
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                to[(column * toStride) + row] = from[(row * fromStride) + column];
            }
        }
    }
}
