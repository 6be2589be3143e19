using System.Globalization;

namespace Bci.Formats.Text;

/// <summary>Numbers in files, read and written alike in every locale.</summary>
internal static class Numbers
{
    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>
    /// Takes a point or a comma as the decimal mark, grouped thousands where they are clear, and the minus sign of word
    /// processors.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        if (
            TryParsePlain(text, out value)
            || double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
        )
        {
            return true;
        }

        text = text.Trim();
        if (text.Length > 64)
        {
            return false;
        }

        int mark = text.LastIndexOfAny('.', ',');
        int length = 0;
        Span<char> plain = stackalloc char[text.Length];
        for (int i = 0; i < text.Length; i++)
        {
            if (!GroupsThousands(text, i, mark))
            {
                plain[length++] = text[i] switch
                {
                    ',' => '.',
                    '\u2212' => '-',
                    _ => text[i],
                };
            }
        }

        return double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>How many digits the text begins with.</summary>
    public static int LeadingDigits(ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAnyExceptInRange('0', '9');
        return end >= 0 ? end : text.Length;
    }

    /// <summary>Null for anything but a finite number.</summary>
    public static double? Finite(ReadOnlySpan<char> text) =>
        TryParse(text, out double value) && double.IsFinite(value) ? value : null;

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Format(double value) => value.ToString(CultureInfo.InvariantCulture);

    /// <summary>The nearest sample. The bounds keep sums of damaged values from overflowing.</summary>
    public static long Round(double samples) =>
        double.IsNaN(samples) ? -1 : (long)Math.Round(Math.Clamp(samples, -1e15, 1e15));

    /// <summary>
    /// Undoes the rounding of a stored sampling interval: 3906.25 µs is 256 Hz, and so is 255.99999 Hz.
    /// </summary>
    public static double SnapRate(double rateHz, double relativeError = 1e-9)
    {
        for (int decimals = 0; decimals <= 6; decimals++)
        {
            double round = Math.Round(rateHz, decimals);
            if (Math.Abs(round - rateHz) <= relativeError * rateHz)
            {
                return round;
            }
        }

        return rateHz;
    }

    /// <summary>
    /// A blank or an apostrophe groups thousands, and so does a point or comma that the other follows.
    /// </summary>
    /// <param name="mark">The index of the last point or comma, or -1.</param>
    private static bool GroupsThousands(ReadOnlySpan<char> text, int i, int mark)
    {
        bool isBlank = text[i] is ' ' or '\u00A0' or '\u202F' or '\'';
        bool isOtherMark = text[i] is '.' or ',' && text[i] != text[mark];
        bool afterDigit = i > 0 && char.IsAsciiDigit(text[i - 1]);
        bool inWholePart = mark < 0 || i < mark;
        return (isBlank || isOtherMark) && afterDigit && inWholePart && LeadingDigits(text[(i + 1)..]) == 3;
    }

    /// <summary>
    /// The usual cell, several times faster. Up to 15 digits and their power of ten are exact, so the quotient rounds
    /// correctly (Clinger 1990).
    /// </summary>
    private static bool TryParsePlain(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        ReadOnlySpan<char> unsigned = text is ['-', ..] ? text[1..] : text;
        if (unsigned.Length is 0 or > 15)
        {
            return false;
        }

        long digits = 0;
        int mark = -1;
        for (int i = 0; i < unsigned.Length; i++)
        {
            if (char.IsAsciiDigit(unsigned[i]))
            {
                digits = (10 * digits) + (unsigned[i] - '0');
            }
            else if (mark < 0 && i > 0 && unsigned[i] is '.' or ',')
            {
                mark = i;
            }
            else
            {
                return false;
            }
        }

        int decimals = mark < 0 ? 0 : unsigned.Length - 1 - mark;
        int sign = text[0] == '-' ? -1 : 1;
        value = digits / PowersOfTen[decimals] * sign;
        return true;
    }
}
