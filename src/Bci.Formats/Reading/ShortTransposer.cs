using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Bci.Formats.Reading;

/// <summary>Turns eight channels of an EDF record into [sample, channel] order, eight samples at a time.</summary>
internal static class ShortTransposer
{
    public const int Side = 8;

    public static bool IsSupported => Avx2.IsSupported;

    /// <param name="stored">
    /// Begins at the first wanted sample of the first channel; the next channel lies <paramref name="pitch"/> values
    /// on.
    /// </param>
    /// <param name="count">At least <see cref="Side"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Spread(ReadOnlySpan<short> stored, int pitch, Span<int> values, int stride, int count)
    {
        // The loop runs without bounds checks, so the last element of each side is checked here.
        _ = stored[((Side - 1) * pitch) + count - 1];
        _ = values[((count - 1) * stride) + Side - 1];
        nuint row = (nuint)pitch;
        nuint step = (nuint)stride;
        for (int next = 0; next < count; next += Side)
        {
            int i = Math.Min(next, count - Side); // The last square overlaps the one before it.
            ref short from = ref Unsafe.Add(ref MemoryMarshal.GetReference(stored), i);
            ref int to = ref Unsafe.Add(ref MemoryMarshal.GetReference(values), i * stride);
            Vector128<short> a = Vector128.LoadUnsafe(ref from);
            Vector128<short> b = Vector128.LoadUnsafe(ref from, row);
            Vector128<short> c = Vector128.LoadUnsafe(ref from, 2 * row);
            Vector128<short> d = Vector128.LoadUnsafe(ref from, 3 * row);
            Vector128<short> e = Vector128.LoadUnsafe(ref from, 4 * row);
            Vector128<short> f = Vector128.LoadUnsafe(ref from, 5 * row);
            Vector128<short> g = Vector128.LoadUnsafe(ref from, 6 * row);
            Vector128<short> h = Vector128.LoadUnsafe(ref from, 7 * row);

            // Three perfect shuffles of the 64 values transpose them.
            for (int round = 0; round < 3; round++)
            {
                Vector128<short> aeLow = Sse2.UnpackLow(a, e);
                Vector128<short> aeHigh = Sse2.UnpackHigh(a, e);
                Vector128<short> bfLow = Sse2.UnpackLow(b, f);
                Vector128<short> bfHigh = Sse2.UnpackHigh(b, f);
                Vector128<short> cgLow = Sse2.UnpackLow(c, g);
                Vector128<short> cgHigh = Sse2.UnpackHigh(c, g);
                Vector128<short> dhLow = Sse2.UnpackLow(d, h);
                Vector128<short> dhHigh = Sse2.UnpackHigh(d, h);
                a = aeLow;
                b = aeHigh;
                c = bfLow;
                d = bfHigh;
                e = cgLow;
                f = cgHigh;
                g = dhLow;
                h = dhHigh;
            }

            Avx2.ConvertToVector256Int32(a).StoreUnsafe(ref to);
            Avx2.ConvertToVector256Int32(b).StoreUnsafe(ref to, step);
            Avx2.ConvertToVector256Int32(c).StoreUnsafe(ref to, 2 * step);
            Avx2.ConvertToVector256Int32(d).StoreUnsafe(ref to, 3 * step);
            Avx2.ConvertToVector256Int32(e).StoreUnsafe(ref to, 4 * step);
            Avx2.ConvertToVector256Int32(f).StoreUnsafe(ref to, 5 * step);
            Avx2.ConvertToVector256Int32(g).StoreUnsafe(ref to, 6 * step);
            Avx2.ConvertToVector256Int32(h).StoreUnsafe(ref to, 7 * step);
        }
    }
}
