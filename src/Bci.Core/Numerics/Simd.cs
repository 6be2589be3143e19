using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Bci.Core.Numerics;

/// <summary>Work on independent columns, written once for every vector width.</summary>
internal interface IColumnKernel<T>
    where T : unmanaged
{
    /// <summary>
    /// Does as many of the columns from <paramref name="first"/> to <paramref name="end"/> as suit this width.
    /// </summary>
    /// <returns>The first column left undone.</returns>
    int Run<TLanes, TVector>(int first, int end)
        where TLanes : ILanes<TVector, T>
        where TVector : struct;
}

internal static class Simd
{
    /// <summary>The widest vector that this processor runs well; 0 without vector hardware.</summary>
    public static int WidthBits
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
            {
                return 512;
            }

            if (Vector256.IsHardwareAccelerated)
            {
                return 256;
            }

            return Vector128.IsHardwareAccelerated ? 128 : 0;
        }
    }

    /// <summary>The length of an array that holds this many values in whole <see cref="Vector{T}"/>s.</summary>
    public static int WholeVectors<T>(int count) => (count + Vector<T>.Count - 1) / Vector<T>.Count * Vector<T>.Count;

    /// <summary>Runs a kernel at the widest width, and the columns that remain at ever narrower ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run<T, TKernel>(ref TKernel kernel, int first, int end)
        where T : unmanaged, INumberBase<T>
        where TKernel : struct, IColumnKernel<T>
    {
        if (Vector512.IsHardwareAccelerated && end - first >= Vector512<T>.Count)
        {
            first = kernel.Run<Lanes512<T>, Vector512<T>>(first, end);
        }

        if (Vector256.IsHardwareAccelerated && end - first >= Vector256<T>.Count)
        {
            first = kernel.Run<Lanes256<T>, Vector256<T>>(first, end);
        }

        if (Vector128.IsHardwareAccelerated && end - first >= Vector128<T>.Count)
        {
            first = kernel.Run<Lanes128<T>, Vector128<T>>(first, end);
        }

        if (first < end)
        {
            kernel.Run<OneLane<T>, T>(first, end);
        }
    }
}
