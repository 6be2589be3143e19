using Bci.Core;

namespace Bci.Formats.Text;

/// <summary>
/// A small table with named columns, held in memory. Letter case, blanks and underscores in the names make no
/// difference.
/// </summary>
internal sealed record TextTable(string[] Columns, IReadOnlyList<TextTable.Row> Rows)
{
    /// <param name="landmarks">
    /// The header is the first row that has one of these names; what lies above it is a title.
    /// </param>
    public static TextTable Read(string path, string[] landmarks)
    {
        List<(long Line, string[] Cells)> lines = Lines(path);
        int header = lines.FindIndex(line => Array.Exists(line.Cells, cell => landmarks.Contains(Key(cell))));
        if (header < 0)
        {
            throw new BadInputException(
                $"Cannot read '{path}': it has no column named {string.Join(" or ", landmarks)}. "
                    + "Add a row that names its columns."
            );
        }

        string[] columns = Array.ConvertAll(lines[header].Cells, Key);
        List<Row> rows = [];
        foreach ((long line, string[] cells) in lines.Skip(header + 1))
        {
            bool repeatsHeader = cells.Select(Key).SequenceEqual(columns);
            if (!repeatsHeader)
            {
                rows.Add(new Row(columns, line, cells));
            }
        }

        return new TextTable(columns, rows);
    }

    /// <summary>Every row but blank ones and comments.</summary>
    public static List<(long Line, string[] Cells)> Lines(string path)
    {
        using var text = new DelimitedText(path);
        List<(long Line, string[] Cells)> lines = [];
        while (text.NextRow())
        {
            if (lines.Count > Limits.Events)
            {
                throw new BadInputException(
                    $"Cannot read '{path}': it has more than the limit of {Limits.Events} rows. "
                        + "Check that it is the right file."
                );
            }

            // A row that begins with "#" and is as wide as the table is a row of it.
            bool asWideAsAbove = text.Count > 1 && lines.Count > 0 && lines[^1].Cells.Length == text.Count;
            if (!text.IsComment || asWideAsAbove)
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
        public string? Text(params string[] columns)
        {
            foreach (string column in columns)
            {
                string? cell = Cells.ElementAtOrDefault(Array.IndexOf(Columns, column));
                if (!string.IsNullOrEmpty(cell) && !cell.Equals("n/a", StringComparison.OrdinalIgnoreCase))
                {
                    return ControlPictures.Decode(CsvText.Unguard(cell));
                }
            }

            return null;
        }
    }
}
