using System.Text;
using Bci.Formats.Text;

namespace Bci.Formats.Csv;

/// <summary>
/// The cell of a marker column: the labels of one sample, with '|' between them. An empty cell or 0 is no event.
/// </summary>
internal static class MarkerCells
{
    /// <summary>
    /// A closing '|' keeps a label such as "0" or "1.0" from being taken for no event, or for the code 1.
    /// </summary>
    public static string Join(IEnumerable<string> labels)
    {
        string cell = string.Join('|', labels.Select(Escape));
        return IsNothing(cell) || WholeCode(cell) is not null ? $"{cell}|" : cell;
    }

    public static bool IsNothing(ReadOnlySpan<char> cell) =>
        cell is "" or "n/a" or "NA" or "NaN" or "nan" || (Numbers.TryParse(cell, out double code) && code == 0);

    public static List<string> Split(string cell)
    {
        cell = WholeCode(cell) ?? CsvText.Unguard(cell);
        List<string> labels = [];
        var label = new StringBuilder();
        for (int i = 0; i <= cell.Length; i++)
        {
            if (i < cell.Length && cell[i] != '|')
            {
                bool isEscape = cell.AsSpan(i) is ['\\', '\\' or '|', ..];
                i += isEscape ? 1 : 0;
                label.Append(cell[i]);
            }
            else if (label.Length > 0)
            {
                labels.Add(label.ToString());
                label.Clear();
            }
        }

        return labels;
    }

    private static string Escape(string label) =>
        label.Replace(@"\", @"\\", StringComparison.Ordinal).Replace("|", @"\|", StringComparison.Ordinal);

    /// <summary>BrainFlow and pandas write the code 1 as 1.000000.</summary>
    private static string? WholeCode(string cell) =>
        cell.EndsWith('0') && cell.TrimEnd('0') is [_, .., '.' or ','] number && Numbers.Finite(cell) is not null
            ? number[..^1]
            : null;
}
