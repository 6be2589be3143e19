namespace Bci.Cli.Shell;

internal static class TextColumns
{
    /// <summary>The lines of a table whose columns are as wide as their longest cells.</summary>
    public static IEnumerable<string> Lines(string[] headers, IEnumerable<string[]> rows)
    {
        string[][] all = [headers, .. rows];
        int[] widths = new int[headers.Length];
        for (int column = 0; column < widths.Length; column++)
        {
            widths[column] = all.Max(row => row[column].Length);
        }

        return all.Select(Line);

        string Line(string[] row) =>
            string.Join("  ", row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd();
    }
}
