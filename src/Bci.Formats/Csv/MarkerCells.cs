using System.Text;
using Bci.Formats.Text;

namespace Bci.Formats.Csv;

/// <summary>The cell of a marker column: the labels of one sample, with '|' between them. An empty cell or 0 is no event.</summary>
internal static class MarkerCells
{
    public static string Join(IEnumerable<string> labels) => string.Join('|', labels.Select(label =>
        (IsNothing(label) ? "\\" : "") + label.Replace("\\", @"\\", StringComparison.Ordinal).Replace("|", @"\|", StringComparison.Ordinal)));

    public static bool IsNothing(ReadOnlySpan<char> cell) => cell is "" or "n/a" or "NA" or "NaN" or "nan" || (Numbers.TryParse(cell, out double code) && code == 0);

    public static List<string> Split(string cell)
    {
        // BrainFlow and pandas write the code 1 as 1.000000.
        if (cell.Length > 2 && cell.TrimEnd('0') is [_, .., '.' or ','] number && number.Length < cell.Length && Numbers.Finite(cell) is not null)
        {
            return [number[..^1]];
        }

        cell = CsvText.Unguard(cell);
        List<string> labels = [];
        var label = new StringBuilder();
        for (int i = 0; i <= cell.Length; i++)
        {
            if (i == cell.Length || cell[i] == '|')
            {
                string text = label.ToString();
                labels.AddRange(text.Length == 0 ? [] : [text is ['\\', ..] && cell[i - text.Length] == '\\' && IsEscapedNothing(i - text.Length, text) ? text[1..] : text]);
                label.Clear();
            }
            else
            {
                label.Append(cell[i] == '\\' && i + 1 < cell.Length && cell[i + 1] is '\\' or '|' ? cell[++i] : cell[i]);
            }
        }

        return labels;

        bool IsEscapedNothing(int start, string text) => IsNothing(text.AsSpan(1)) && (start == 0 || cell[start - 1] == '|');
    }
}
