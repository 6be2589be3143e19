using Bci.Core;

namespace Bci.Formats.Text;

/// <summary>A small table with named columns, held in memory. Letter case, blanks and underscores in the names make no difference.</summary>
internal sealed record TextTable(string[] Columns, IReadOnlyList<TextTable.Row> Rows)
{
    /// <param name="landmarks">The header is the first row that has one of these names; what lies above it is a title.</param>
    public static TextTable Read(string path, string[] landmarks)
    {
        List<(long Line, string[] Cells)> lines = Lines(path);
        int header = lines.FindIndex(line => Array.Exists(line.Cells, cell => landmarks.Contains(Key(cell))));
        string[] columns =
            header >= 0
                ? Array.ConvertAll(lines[header].Cells, Key)
                : throw new BadInputException(
                    $"Cannot read '{path}': it has no column named {string.Join(" or ", landmarks)}. Add a row that names its columns."
                );
        return new TextTable(
            columns,
            [
                .. lines
                    .Skip(header + 1)
                    .Where(line => !line.Cells.Select(Key).SequenceEqual(columns))
                    .Select(line => new Row(columns, line.Line, line.Cells)),
            ]
        );
    }

    /// <summary>Every row but blank ones and comments.</summary>
    public static List<(long Line, string[] Cells)> Lines(string path)
    {
        using var text = new DelimitedText(path);
        List<(long, string[])> lines = [];
        while (text.NextRow())
        {
            if (lines.Count > Limits.Events)
            {
                throw new BadInputException(
                    $"Cannot read '{path}': it has more than the limit of {Limits.Events} rows. Check that it is the right file."
                );
            }

            // A row that begins with "#" and is as wide as the table is a row of it.
            if (!text.IsComment || (lines is [.., (_, { Length: > 1 } above)] && above.Length == text.Count))
            {
                lines.Add((text.Line, text.Cells()));
            }
        }

        return lines;
    }

    /// <summary>"Onset (s)" gives "onsets", and "Trial_Type" gives "trialtype".</summary>
    public static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    public sealed record Row(string[] Columns, long Line, string[] Cells)
    {
        /// <summary>The cell of the first of these columns that has a value.</summary>
        public string? Text(params string[] columns) =>
            columns
                .Select(column => Cells.ElementAtOrDefault(Array.IndexOf(Columns, column)))
                .FirstOrDefault(cell =>
                    !string.IsNullOrEmpty(cell) && !cell.Equals("n/a", StringComparison.OrdinalIgnoreCase)
                )
                is { } found
                ? ControlPictures.Decode(CsvText.Unguard(found))
                : null;
    }
}
