using Bci.Core;

namespace Bci.Formats.Text;

/// <summary>
/// Reads CSV and its kin row by row, whatever the separator, encoding and line end. Blank rows are skipped.
/// </summary>
internal sealed class DelimitedText : IDisposable
{
    private const int Separators = 4 * Limits.Channels;
    private readonly string _path;
    private readonly StreamReader _reader;
    private readonly char _separator;
    private readonly char[] _input = new char[1 << 15];
    private readonly List<Range> _cells = [];
    private char[] _row = new char[1024];
    private int _next;
    private int _end;
    private long _lineEnds;

    public DelimitedText(string path)
    {
        _path = path;
        using (StreamReader start = TextFile.Open(path))
        {
            char[] text = new char[1 << 18];
            _separator = FindSeparator(new string(text, 0, start.ReadBlock(text)));
        }

        _reader = TextFile.Open(path);
    }

    /// <summary>The line on which the current row begins, from 1.</summary>
    public long Line { get; private set; }

    public int Count => _cells.Count;

    /// <summary>Whether the file ended inside the current row, before any line end.</summary>
    public bool EndedInRow { get; private set; }

    /// <summary>A cell without its quotes or the blanks around it; empty beyond the row's end.</summary>
    public ReadOnlySpan<char> this[int column] => column < _cells.Count ? _row.AsSpan(_cells[column]) : [];

    /// <summary>A spreadsheet's error, such as #DIV/0!, is no comment.</summary>
    public bool IsComment =>
        this[0] is ['#' or '%', ..] and not ("#N/A" or ['#', >= 'A' and <= 'Z', >= 'A' and <= 'Z', .., '!' or '?']);

    public string[] Cells() => [.. _cells.Select(cell => _row.AsSpan(cell).ToString())];

    public bool NextRow()
    {
        while (Peek() >= 0)
        {
            _cells.Clear();
            Line = _lineEnds + 1;
            if (ReadRow() > 0)
            {
                return true;
            }
        }

        return false;
    }

    public void Dispose() => _reader.Dispose();

    /// <summary>Tabs and semicolons come before commas, which may be decimal marks beside them.</summary>
    private static char FindSeparator(string start)
    {
        // Excel's hint, as in "sep=;".
        string first = start.TrimStart('\uFEFF');
        if (first.StartsWith("sep=", StringComparison.Ordinal) && first.Length > 4)
        {
            return first[4];
        }

        // What lies between quotes is text. Of the rest, the later lines count, since titles come first.
        string bare = string.Join('_', start.Split('"').Where((_, i) => i % 2 == 0));
        string[] lines =
        [
            .. bare.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
                .Where(line => line.Trim() is [not ('#' or '%'), ..])
                .Take(100),
        ];
        lines = lines[(lines.Length / 2)..];
        foreach (char candidate in "\t;,| ")
        {
            int holding =
                candidate == ' ' ? lines.Count(HasSpacedNumbers) : lines.Count(line => line.Contains(candidate));
            if (2 * holding > lines.Length)
            {
                return candidate;
            }
        }

        return '\t';
    }

    private static bool HasSpacedNumbers(string line) =>
        line.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [_, _, ..] words
        && Array.Exists(words, word => Numbers.Finite(word) is not null);

    /// <returns>The number of characters in the row's cells.</returns>
    private int ReadRow()
    {
        // Of the current cell: where it starts, where its last character that is not a blank ends, and whether a quote
        // is open.
        int length = 0;
        int start = 0;
        int kept = 0;
        bool quoted = false;
        while (true)
        {
            int next = Peek();
            _next++;
            if (next == '"' && (quoted || length == start))
            {
                if (!quoted || Peek() != '"')
                {
                    quoted = !quoted;
                    continue;
                }

                _next++;
            }

            bool endsLine = next == '\n' || (next == '\r' && Peek() != '\n');
            _lineEnds += endsLine ? 1 : 0;
            bool separates = next == _separator && (next != ' ' || length > start);
            if (next < 0 || (!quoted && (endsLine || separates)))
            {
                _cells.Add(start..kept);
                length = kept;
                start = kept;
                EndedInRow = next < 0;
                if (next < 0 || endsLine)
                {
                    return quoted ? throw Refuse("a quote opens and is never closed") : length;
                }

                if (_cells.Count >= Separators)
                {
                    throw Refuse($"a row has more than {Separators} cells");
                }
            }
            else if (quoted || !IsBlank(next) || length > start)
            {
                if (length == _row.Length)
                {
                    GrowRow();
                }

                _row[length++] = (char)next;
                length += char.IsAsciiDigit((char)next) ? CopyDigits(_row.AsSpan(length)) : 0;
                kept = quoted || !IsBlank(next) ? length : kept;
            }
        }
    }

    private void GrowRow()
    {
        if (_row.Length >= Limits.HeaderBytes)
        {
            throw Refuse($"a row is longer than {Limits.HeaderBytes} characters");
        }

        Array.Resize(ref _row, 2 * _row.Length);
    }

    /// <summary>Most of a recording is digits, which need none of the checks above.</summary>
    private int CopyDigits(Span<char> cell)
    {
        ReadOnlySpan<char> input = _input.AsSpan(_next.._end);
        int count = 0;
        for (; count < input.Length && count < cell.Length && char.IsAsciiDigit(input[count]); count++)
        {
            cell[count] = input[count];
        }

        _next += count;
        return count;
    }

    private static bool IsBlank(int c) => c is ' ' or '\r' or '\t' or '\u00A0' or '\uFEFF' or '\0' or '\x1A';

    private int Peek()
    {
        if (_next >= _end)
        {
            _next = 0;
            _end = _reader.Read(_input);
        }

        return _end > 0 ? _input[_next] : -1;
    }

    private BadInputException Refuse(string cause) =>
        new($"Cannot read '{_path}': at line {Line}, {cause}. Check that it is a table of text.");
}
