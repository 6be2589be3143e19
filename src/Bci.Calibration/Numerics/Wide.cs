using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Bci.Calibration.Numerics;

/// <summary>Elementwise maths on 16 floats at a time. Narrower processors do each step in parts.</summary>
internal static class Wide
{
    public const int Count = 16;

    public static int RoundUp(int length) => (length + Count - 1) / Count * Count;

    public static Span<Vector512<float>> Of(Span<float> values) => MemoryMarshal.Cast<float, Vector512<float>>(values);

    /// <summary>The vectors that hold the first <paramref name="length"/> values of a padded array.</summary>
    public static Span<Vector512<float>> Covering(float[] values, int length) => Of(values.AsSpan(0, RoundUp(length)));

    /// <summary>exp(x) for x ≤ 0, to 2e-7 of its value: x = k·ln 2 + r, then a Taylor series in r.</summary>
    /// <remarks>Faster than the library's, which widens to double.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> ExpOfNegative(Vector512<float> x)
    {
        // Adding 1.5·2²³ rounds to a whole number and leaves it in the low bits.
        // The floor of −40 keeps later products clear of slow denormals.
        Vector512<float> rounder = Vector512.Create(12582912f);
        x = Vector512.MaxNative(x, Vector512.Create(-40f));
        Vector512<float> shifted = Vector512.MultiplyAddEstimate(x, Vector512.Create(1.44269504f), rounder);
        Vector512<float> r = Vector512.MultiplyAddEstimate(shifted - rounder, Vector512.Create(-0.693147181f), x);
        Vector512<float> series = Vector512.MultiplyAddEstimate(
            r,
            Vector512.Create(1f / 720),
            Vector512.Create(1f / 120)
        );
        series = Vector512.MultiplyAddEstimate(series, r, Vector512.Create(1f / 24));
        series = Vector512.MultiplyAddEstimate(series, r, Vector512.Create(1f / 6));
        series = Vector512.MultiplyAddEstimate(series, r, Vector512.Create(0.5f));
        series = Vector512.MultiplyAddEstimate(series, r, Vector512<float>.One);
        series = Vector512.MultiplyAddEstimate(series, r, Vector512<float>.One);
        return (series.AsInt32() + (shifted.AsInt32() << 23)).AsSingle();
    }

    /// <param name="decay">exp(−2·|x|), from which log cosh x follows too.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Tanh(Vector512<float> x, out Vector512<float> decay)
    {
        decay = ExpOfNegative(Vector512.Abs(x) * -2f);
        return Vector512.CopySign((Vector512<float>.One - decay) / (Vector512<float>.One + decay), x);
    }
}
