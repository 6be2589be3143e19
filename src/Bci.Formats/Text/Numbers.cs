using System.Globalization;

namespace Bci.Formats.Text;

/// <summary>Numbers in files, read and written alike in every locale.</summary>
internal static class Numbers
{
    /// <summary>Takes a point or a comma as the decimal mark, and the minus sign of word processors.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return true;
        }

        text = text.Trim();
        if (text.Length > 64)
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        text.Replace(plain, ',', '.');
        plain.Replace('\u2212', '-');
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>Null for anything but a finite number.</summary>
    public static double? Finite(ReadOnlySpan<char> text) => TryParse(text, out double value) && double.IsFinite(value) ? value : null;

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Format(double value) => value.ToString(CultureInfo.InvariantCulture);

    /// <summary>The nearest sample. The bounds keep sums of damaged values from overflowing.</summary>
    public static long Round(double samples) => double.IsNaN(samples) ? -1 : (long)Math.Round(Math.Clamp(samples, -1e15, 1e15));

    /// <summary>Undoes the rounding of a stored sampling interval: 3906.25 µs is 256 Hz, and so is 255.99999 Hz.</summary>
    public static double SnapRate(double rateHz, double relativeError = 1e-9)
    {
        for (int decimals = 0; decimals <= 6; decimals++)
        {
            if (Math.Round(rateHz, decimals) is var round && Math.Abs(round - rateHz) <= relativeError * rateHz)
            {
                return round;
            }
        }

        return rateHz;
    }
}
