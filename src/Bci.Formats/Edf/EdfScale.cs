using System.Globalization;
using System.Runtime.CompilerServices;
using Bci.Core;

namespace Bci.Formats.Edf;

/// <summary>
/// The mapping of one channel to EDF's integers. Its limits are what eight characters can hold, so readers get exactly
/// this mapping.
/// </summary>
internal sealed record EdfScale(double PhysicalMin, double PhysicalMax, int DigitalMin, int DigitalMax)
{
    private const double Largest = 9_999_999;

    public double Step { get; } = (PhysicalMax - PhysicalMin) / (DigitalMax - (double)DigitalMin);

    /// <param name="lowest">The least finite value; above <paramref name="highest"/> if there is none.</param>
    /// <param name="anyMissing">Keeps the lowest integer free to stand for a missing sample.</param>
    public static EdfScale Fit(ChannelKind kind, float lowest, float highest, bool anyMissing, bool isBdf)
    {
        int top = isBdf ? (1 << 23) - 1 : short.MaxValue;
        int bottom = -top - (anyMissing ? 0 : 1);
        bool anyFinite = lowest <= highest;
        double low = anyFinite ? Math.Clamp(lowest, -Largest, Largest - 1) : 0;
        double high = anyFinite ? Math.Clamp(highest, -Largest, Largest) : 0;
        if (kind == ChannelKind.Trigger && low >= bottom && high <= top)
        {
            // Codes stay the stored integers, where BDF's readers look for them.
            return new EdfScale(bottom, top, bottom, top);
        }

        if (kind == ChannelKind.Trigger && Math.Ceiling(high) - Math.Floor(low) <= top - bottom)
        {
            return new EdfScale(
                Math.Floor(low),
                Math.Ceiling(high),
                bottom,
                bottom + (int)(Math.Ceiling(high) - Math.Floor(low))
            );
        }

        low = Shorten(low, MidpointRounding.ToNegativeInfinity);
        high = Shorten(high, MidpointRounding.ToPositiveInfinity);
        return new EdfScale(low, high > low ? high : Math.Floor(low) + 1, bottom, top);
    }

    /// <summary>Plain digits, never an exponent.</summary>
    public static string Text(double value) => (value + 0.0).ToString("0.#######", CultureInfo.InvariantCulture);

    /// <summary>The nearest number, in the given direction, that takes eight characters.</summary>
    public static double Shorten(double value, MidpointRounding direction)
    {
        int decimals = 6;
        while (decimals > 0 && Text(Math.Round(value, decimals, direction)).Length > 8)
        {
            decimals--;
        }

        return Math.Round(value, decimals, direction);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Digital(float value) =>
        float.IsFinite(value)
            ? DigitalMin + Math.Min(Math.Max((int)(((value - PhysicalMin) / Step) + 0.5), 0), DigitalMax - DigitalMin)
            : DigitalMin - 1;
}
