using System.Globalization;
using System.Text;

namespace Bci.Feedback.Text;

/// <summary>Which way each character of a paragraph runs: Unicode's bidirectional algorithm (UAX #9).</summary>
/// <remarks>
/// It has the rules for plain text, P2, W1 to W7, N0 to N2, I1, I2 and L2, with the marks LRM and RLM. Explicit
/// embeddings and isolates are passed over. Classes come from blocks and general categories.
/// </remarks>
internal static class Bidi
{
    private const string Openers = "([{";
    private const string Closers = ")]}";

    private enum Kind
    {
        Left,
        Right,
        Arabic,
        Number,
        ArabicNumber,
        Sign,
        Unit,
        Separator,
        Mark,
        Neutral,
    }

    /// <returns>[char]: an even level runs left to right, and an odd one right to left.</returns>
    public static int[] Levels(string paragraph)
    {
        Kind[] kinds = KindsOf(paragraph);
        Kind firstStrong = kinds.FirstOrDefault(kind => kind is Kind.Left or Kind.Right or Kind.Arabic);
        Kind own = firstStrong == Kind.Left ? Kind.Left : Kind.Right;
        ResolveMarksAndArabic(kinds, own);
        ResolveNumbers(kinds, own);
        ResolveBrackets(paragraph, kinds, own);
        ResolveNeutrals(kinds, own);
        return Array.ConvertAll(kinds, kind => kind switch
            {
                Kind.Right => 1,
                Kind.Left when own == Kind.Left => 0,
                _ => 2,
            });
    }

    /// <summary>Puts the pieces of one line into their order on the screen, from left to right.</summary>
    public static void Reorder<T>(List<T> pieces, Func<T, int> levelOf)
    {
        for (int level = 2; level >= 1; level--)
        {
            for (int start = 0; start < pieces.Count; start++)
            {
                int end = start;
                while (end < pieces.Count && levelOf(pieces[end]) >= level)
                {
                    end++;
                }

                pieces.Reverse(start, end - start);
                start = end;
            }
        }
    }

    private static Kind[] KindsOf(string text)
    {
        List<Kind> kinds = [];
        foreach (Rune rune in text.EnumerateRunes())
        {
            kinds.AddRange(Enumerable.Repeat(KindOf(rune), rune.Utf16SequenceLength));
        }

        return [.. kinds];
    }

    private static Kind KindOf(Rune rune)
    {
        UnicodeCategory category = Rune.GetUnicodeCategory(rune);
        return rune.Value switch
        {
            0x200E => Kind.Left,
            0x200F => Kind.Right,
            (>= '0' and <= '9') or (>= 0x6F0 and <= 0x6F9) => Kind.Number,
            (>= 0x660 and <= 0x669) or 0x66B or 0x66C => Kind.ArabicNumber,
            '+' or '-' or '−' => Kind.Sign,
            '#' or '%' or '°' or '±' or 0x66A => Kind.Unit,
            ',' or '.' or '/' or ':' or 0xA0 or 0x60C => Kind.Separator,
            _ when category == UnicodeCategory.CurrencySymbol => Kind.Unit,
            _ when category is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format => Kind.Mark,
            (>= 0x600 and <= 0x7BF) or (>= 0x860 and <= 0x8FF) => Kind.Arabic,
            (>= 0xFB50 and <= 0xFDFF) or (>= 0xFE70 and <= 0xFEFC) => Kind.Arabic,
            (>= 0x590 and <= 0x85F) or (>= 0xFB1D and <= 0xFB4F) => Kind.Right,
            (>= 0x10800 and <= 0x10FFF) or (>= 0x1E800 and <= 0x1EFFF) => Kind.Right,
            _ when Rune.IsLetterOrDigit(rune) || category == UnicodeCategory.SpacingCombiningMark => Kind.Left,
            _ => Kind.Neutral,
        };
    }

    // W1 to W3.
    private static void ResolveMarksAndArabic(Kind[] kinds, Kind own)
    {
        Kind strong = own;
        for (int i = 0; i < kinds.Length; i++)
        {
            if (kinds[i] == Kind.Mark)
            {
                kinds[i] = i > 0 ? kinds[i - 1] : own;
            }
            else if (kinds[i] is Kind.Left or Kind.Right or Kind.Arabic)
            {
                strong = kinds[i];
                kinds[i] = strong == Kind.Left ? Kind.Left : Kind.Right;
            }
            else if (kinds[i] == Kind.Number && strong == Kind.Arabic)
            {
                kinds[i] = Kind.ArabicNumber;
            }
        }
    }

    // W4 to W7.
    private static void ResolveNumbers(Kind[] kinds, Kind own)
    {
        for (int i = 1; i < kinds.Length - 1; i++)
        {
            bool joins =
                (kinds[i - 1], kinds[i])
                is
                    (Kind.Number, Kind.Sign or Kind.Separator)
                    or
                    (Kind.ArabicNumber, Kind.Separator);
            if (joins && kinds[i + 1] == kinds[i - 1])
            {
                kinds[i] = kinds[i - 1];
            }
        }

        foreach ((int start, int end) in RunsOf(kinds, Kind.Unit))
        {
            bool isAfterNumber = start > 0 && kinds[start - 1] == Kind.Number;
            if (isAfterNumber || (end < kinds.Length && kinds[end] == Kind.Number))
            {
                kinds.AsSpan(start..end).Fill(Kind.Number);
            }
        }

        Kind strong = own;
        for (int i = 0; i < kinds.Length; i++)
        {
            strong = kinds[i] is Kind.Left or Kind.Right ? kinds[i] : strong;
            kinds[i] = kinds[i] switch
            {
                Kind.Sign or Kind.Unit or Kind.Separator => Kind.Neutral,
                Kind.Number when strong == Kind.Left => Kind.Left,
                _ => kinds[i],
            };
        }
    }

    // N0: a pair takes the paragraph's direction, unless its content and what precedes it both run the other way.
    private static void ResolveBrackets(string text, Kind[] kinds, Kind own)
    {
        foreach ((int open, int close) in BracketPairs(text))
        {
            Kind[] inside = [.. kinds[open..close].Where(kind => kind != Kind.Neutral).Select(DirectionOf)];
            if (inside.Length > 0)
            {
                Kind before = DirectionOf(kinds[..open].LastOrDefault(kind => kind != Kind.Neutral, own));
                kinds[open] = inside.Contains(own) ? own : before;
                kinds[close] = kinds[open];
            }
        }
    }

    private static List<(int Open, int Close)> BracketPairs(string text)
    {
        List<(int Open, int Close)> pairs = [];
        List<int> waiting = [];
        for (int i = 0; i < text.Length; i++)
        {
            int shape = Closers.IndexOf(text[i], StringComparison.Ordinal);
            int match = shape < 0 ? -1 : waiting.FindLastIndex(open => text[open] == Openers[shape]);
            if (match >= 0)
            {
                pairs.Add((waiting[match], i));
                waiting.RemoveRange(match, waiting.Count - match);
            }
            else if (Openers.Contains(text[i], StringComparison.Ordinal))
            {
                waiting.Add(i);
            }
        }

        pairs.Sort();
        return pairs;
    }

    // N1 and N2.
    private static void ResolveNeutrals(Kind[] kinds, Kind own)
    {
        foreach ((int start, int end) in RunsOf(kinds, Kind.Neutral))
        {
            Kind before = start > 0 ? DirectionOf(kinds[start - 1]) : own;
            Kind after = end < kinds.Length ? DirectionOf(kinds[end]) : own;
            kinds.AsSpan(start..end).Fill(before == after ? before : own);
        }
    }

    // Beside neutral characters, numbers count as right to left.
    private static Kind DirectionOf(Kind kind) => kind == Kind.Left ? Kind.Left : Kind.Right;

    private static IEnumerable<(int Start, int End)> RunsOf(Kind[] kinds, Kind wanted)
    {
        int start = Array.IndexOf(kinds, wanted);
        while (start >= 0)
        {
            int end = Array.FindIndex(kinds, start, kind => kind != wanted);
            end = end < 0 ? kinds.Length : end;
            yield return (start, end);
            start = Array.IndexOf(kinds, wanted, end);
        }
    }
}
