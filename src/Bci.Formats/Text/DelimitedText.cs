using Bci.Core;

namespace Bci.Formats.Text;

/// <summary>Reads CSV and its kin row by row, whatever the separator, encoding and line end. Blank rows are skipped.</summary>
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
        if (start.TrimStart('\uFEFF') is ['s', 'e', 'p', '=', var stated, ..])
        {
            return stated;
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
            if (
                2
                    * lines.Count(line =>
                        candidate == ' ' ? HasSpacedNumbers(line) : line.Contains(candidate, StringComparison.Ordinal)
                    )
                > lines.Length
            )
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
        // Of the current cell: where it starts, where its last character that is not a blank ends, and whether a quote is open.
        int length = 0,
            start = 0,
            kept = 0;
        for (bool quoted = false; ; )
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
            if (next < 0 || (!quoted && (endsLine || (next == _separator && (next != ' ' || length > start)))))
            {
                _cells.Add(start..kept);
                length = start = kept;
                EndedInRow = next < 0;
                if (next < 0 || endsLine)
                {
                    return quoted ? throw Refuse("a quote opens and is never closed") : length;
                }

                _ = _cells.Count < Separators ? 0 : throw Refuse($"a row has more than {Separators} cells");
            }
            else if (quoted || !IsBlank(next) || length > start)
            {
                if (length == _row.Length)
                {
                    Array.Resize(
                        ref _row,
                        length < Limits.HeaderBytes
                            ? 2 * length
                            : throw Refuse($"a row is longer than {Limits.HeaderBytes} characters")
                    );
                }

                _row[length++] = (char)next;
                length += char.IsAsciiDigit((char)next) ? CopyDigits(_row.AsSpan(length)) : 0;
                kept = quoted || !IsBlank(next) ? length : kept;
            }
        }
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
            (_next, _end) = (0, _reader.Read(_input));
        }

        return _end > 0 ? _input[_next] : -1;
    }

    private BadInputException Refuse(string cause) =>
        new($"Cannot read '{_path}': at line {Line}, {cause}. Check that it is a table of text.");
}
