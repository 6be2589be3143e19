namespace Bci.Formats.Text;

/// <summary>Puts users' text into CSV and TSV cells so that it stays text.</summary>
internal static class CsvText
{
    /// <summary>Quotes where needed, and puts an apostrophe before what a spreadsheet would run as a formula.</summary>
    public static string Cell(string text, char separator = ',')
    {
        string cell = IsFormula(text) ? $"'{text}" : text;
        bool quoted =
            cell.AsSpan().ContainsAny([separator, '"', '\n', '\r', '\t', ';'])
            || cell.AsSpan().Trim().Length != cell.Length;
        return quoted ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
    }

    /// <summary>One row, without its line end.</summary>
    public static string Row(params IEnumerable<string> cells) => string.Join(',', cells.Select(cell => Cell(cell)));

    /// <summary>Takes off the apostrophe that <see cref="Cell"/> added.</summary>
    public static string Unguard(string cell) => cell.StartsWith('\'') && IsFormula(cell) ? cell[1..] : cell;

    // Text that already has apostrophes before a formula gets one more, so that reading is never in doubt.
    private static bool IsFormula(string text) =>
        text.AsSpan().TrimStart("' ") is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] && Numbers.Finite(text) is null;
}
