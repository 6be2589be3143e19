using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Text;

namespace Bci.Formats.Bids;

/// <summary>
/// A data set's participants.tsv. Labs add columns of their own to it, and these are kept as they are.
/// </summary>
internal sealed class ParticipantsTable
{
    private const string IdColumn = "participant_id";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private readonly string _path;
    private readonly string _newLine;
    private readonly List<string> _lines;
    private readonly int _header;
    private readonly char _separator;
    private readonly string[] _columns;
    private readonly int _idColumn;

    private ParticipantsTable(string root)
    {
        _path = PathIn(root);
        string text = File.Exists(_path) ? TextFile.ReadAll(_path, Limits.RecordBytes) : "";
        _newLine = text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        _lines = [.. text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)];
        if (_lines.TrueForAll(string.IsNullOrWhiteSpace))
        {
            _lines = [IdColumn];
        }

        _header = _lines.FindIndex(line =>
            TextTable.Key(line).Contains(TextTable.Key(IdColumn), StringComparison.Ordinal)
        );

        // A spreadsheet may have saved it with commas or semicolons.
        string header = _header < 0 ? "" : _lines[_header];
        _separator = "\t;,".FirstOrDefault(header.Contains, '\t');
        _columns = Cells(header);
        _idColumn = Array.FindIndex(_columns, name => TextTable.Key(name) == TextTable.Key(IdColumn));
        if (_idColumn < 0)
        {
            throw new BadInputException($"'{_path}' has no column named {IdColumn}. Add it, as the first column.");
        }
    }

    public static string PathIn(string root) => Path.Combine(root, "participants.tsv");

    /// <summary>Adds a row for each participant who has a folder and no row.</summary>
    public static void Complete(string root)
    {
        using FileLock held = Lock(root);
        var table = new ParticipantsTable(root);
        IEnumerable<string> listed = table._lines.Skip(table._header + 1).Select(table.LabelOf);
        string[] missing = [.. BidsName.LabelsIn(root, "sub").Except(listed).Order(NumberOrder.Instance)];
        if (missing.Length > 0)
        {
            table._lines.AddRange(missing.Select(table.NewRow));
            table.Save();
        }
    }

    public static void Remove(string root, string label)
    {
        using FileLock held = Lock(root);
        var table = new ParticipantsTable(root);
        if (table._lines.RemoveAll(line => BidsName.Collide(table.LabelOf(line), label)) > 0)
        {
            table.Save();
        }
    }

    // Two participants may be recorded at once, on two stations.
    private static FileLock Lock(string root) =>
        FileLock.TryTake(Path.Combine(root, ".participants.lock"), Patience)
        ?? throw new BadInputException($"Another bci is writing '{PathIn(root)}'. Try again.");

    private string[] Cells(string line)
    {
        List<string> cells = [""];
        bool isQuoted = false;
        foreach (char letter in line)
        {
            if (letter == '"')
            {
                isQuoted = !isQuoted;
            }
            else if (letter == _separator && !isQuoted)
            {
                cells.Add("");
            }
            else
            {
                cells[^1] += letter;
            }
        }

        return [.. cells.Select(cell => cell.Trim())];
    }

    private string LabelOf(string line)
    {
        string id = Cells(line).ElementAtOrDefault(_idColumn) ?? "";
        return id.StartsWith("sub-", StringComparison.OrdinalIgnoreCase) ? id["sub-".Length..] : id;
    }

    private string NewRow(string label) =>
        string.Join(
            _separator,
            _columns.Select((_, column) => column == _idColumn ? $"sub-{label}" : BidsText.Missing)
        );

    private void Save() => AtomicFile.WriteText(_path, string.Join(_newLine, _lines) + _newLine);
}
