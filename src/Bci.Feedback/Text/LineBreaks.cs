using System.Globalization;

namespace Bci.Feedback.Text;

/// <summary>Where a paragraph may go on in a new line.</summary>
internal static class LineBreaks
{
    private const char ZeroWidthSpace = '\u200B';
    private const string SmallKana = "ぁぃぅぇぉっゃゅょァィゥェォッャュョ";
    private const string Closers = "）］｝」』】〉》〕”’)]";
    private const string NeverFirst = "、。，．：；？！・ー々…,.:;?!%" + Closers + SmallKana;
    private const string NeverLast = "（［｛「『【〈《〔“‘([";

    /// <summary>The end of the longest line from <paramref name="start"/> that fits; at least one letter on.</summary>
    /// <param name="fits">Whether the line fits if it ends at a given index.</param>
    public static int EndOfLine(string paragraph, int start, Func<int, bool> fits)
    {
        if (fits(paragraph.Length))
        {
            return paragraph.Length;
        }

        int lastLetter = Next(paragraph, start);
        int lastBreak = -1;
        for (int end = lastLetter; end < paragraph.Length && fits(end); end = Next(paragraph, end))
        {
            lastLetter = end;
            lastBreak = MayBreak(paragraph[end - 1], paragraph[end]) ? end : lastBreak;
        }

        // A script without spaces, such as Thai, is cut between letters unless it has zero-width spaces.
        return lastBreak > 0 ? lastBreak : lastLetter;
    }

    /// <summary>The index after the letter, with its marks, that begins at <paramref name="index"/>.</summary>
    public static int Next(string text, int index) => index + StringInfo.GetNextTextElementLength(text, index);

    private static bool MayBreak(char before, char after)
    {
        if (after == ' ' || before is ' ' or ZeroWidthSpace)
        {
            return true;
        }

        bool isForbidden =
            NeverFirst.Contains(after, StringComparison.Ordinal)
            || NeverLast.Contains(before, StringComparison.Ordinal);
        return (IsChineseOrJapanese(before) || IsChineseOrJapanese(after)) && !isForbidden;
    }

    private static bool IsChineseOrJapanese(char letter) =>
        letter is (>= '\u2E80' and <= '\u9FFF') or (>= '\uF900' and <= '\uFAFF') or (>= '\uFF00' and <= '\uFFEF');
}
