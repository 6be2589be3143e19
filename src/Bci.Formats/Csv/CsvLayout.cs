using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats.Channels;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Csv;

/// <summary>What the columns of a text recording mean, found from its first rows.</summary>
internal sealed class CsvLayout
{
    private const int RowsToLookAt = 200;
    private static readonly string[] TimeNames =
    [
        "time",
        "times",
        "timestamp",
        "timestamps",
        "t",
        "seconds",
        "sec",
        "timesec",
        "timeseconds",
        "timems",
    ];
    private static readonly string[] MarkerNames =
    [
        "marker",
        "markers",
        "markerchannel",
        "event",
        "events",
        "eventid",
        "label",
        "labels",
        "class",
        "annotation",
        "cue",
        "elements",
        "target",
        "targets",
        "condition",
        "trialtype",
        "classlabel",
    ];
    private static readonly string[] Bookkeeping =
    [
        "epoch",
        "eventdate",
        "eventduration",
        "index",
        "timestampformatted",
        "samplingrate",
        "markerindex",
        "markertype",
    ];

    public CsvLayout(ReadContext context)
    {
        (List<Row> rows, List<string> notes) = ReadFirstRows(context.Path);
        int width = UsualNumberCount(rows);
        int start = rows.FindIndex(row => IsSampleRow(row.Cells, width));
        if (start < 0)
        {
            throw context.Refuse(
                "it has no rows of numbers. A text recording has a row for each sample: time, "
                    + "the channels in µV, marker."
            );
        }

        string[][] above = [.. rows[..start].Select(row => row.Cells).Reverse()];
        string[][] data = [.. rows[start..].Select(row => row.Cells)];
        string[]? units = above.Length >= 2 && IsUnitRow(above[0], width) ? above[0] : null;
        Header = above
            .Where(cells => cells != units && FilledCount(cells) >= Math.Max(1, width - 1))
            .MaxBy(HasTimeName);

        // A row under the names that holds any number is a sample, so that a fault in it is reported and not taken for
        // a title.
        int named = Header is null ? start : rows.FindIndex(row => row.Cells == Header);
        Row? firstWithNumber = rows.Skip(named + 1)
            .FirstOrDefault(row => row.Cells != units && NumberCount(row.Cells) > 0);
        FirstLine = Math.Min(rows[start].Line, firstWithNumber?.Line ?? long.MaxValue);

        Dialect = CsvDialect.Recognise(notes, Header, data[0], context);
        string[] headings = [.. Dialect.Names.Select((name, i) => WithUnit(name, units?.ElementAtOrDefault(i)))];
        Assign(headings, data, context);
    }

    public CsvDialect Dialect { get; }

    /// <summary>The row of names, if the file has one.</summary>
    public string[]? Header { get; }

    public long FirstLine { get; }

    /// <summary>-1 if there is none.</summary>
    public int TimeColumn { get; private set; } = -1;

    public double SecondsPerTimeUnit { get; private set; } = 1;

    public List<int> SignalColumns { get; } = [];

    public List<RawChannel> Channels { get; } = [];

    public List<int> MarkerColumns { get; } = [];

    /// <summary>A cell of a signal: a number, NaN for a missing one, or null for text.</summary>
    public static double? Value(ReadOnlySpan<char> cell) =>
        Numbers.TryParse(cell, out double value)
            ? value
            : cell switch
            {
                "NA" or "n/a" or "N/A" or "#N/A" or "null" or "NULL" => double.NaN,
                "inf" or "Inf" => double.PositiveInfinity,
                "-inf" or "-Inf" => double.NegativeInfinity,
                _ => null,
            };

    /// <summary>Splits "C3 (uV)" and "Temp [°C]". Other text in round brackets belongs to the name.</summary>
    public static (string Name, string? Unit) SplitUnit(string heading)
    {
        int open = heading switch
        {
            [.., ']'] => heading.LastIndexOf('['),
            [.., ')'] => heading.LastIndexOf('('),
            _ => -1,
        };
        string unit = open > 0 ? heading[(open + 1)..^1] : "";
        return open > 0 && (heading[^1] == ']' || unit is "s" or "ms" || Units.MicrovoltsPer(unit) is not null)
            ? (heading[..open].TrimEnd(), unit)
            : (heading, null);
    }

    /// <returns>The rows that are not comments, and the text of all rows.</returns>
    private static (List<Row> Rows, List<string> Notes) ReadFirstRows(string path)
    {
        List<Row> rows = [];
        List<string> notes = [];
        using var text = new DelimitedText(path);
        while (notes.Count < RowsToLookAt && text.NextRow())
        {
            notes.Add(string.Join(',', text.Cells()));
            if (!text.IsComment)
            {
                rows.Add(new Row(text.Line, text.Cells()));
            }
        }

        return (rows, notes);
    }

    /// <summary>The median over the later half of the rows, since titles come first.</summary>
    private static int UsualNumberCount(List<Row> rows)
    {
        int[] counts = [.. rows.Skip(rows.Count / 2).Select(row => NumberCount(row.Cells)).Order()];
        return rows.Count == 0 ? 0 : counts[(rows.Count - 1) / 4];
    }

    // A title may hold numbers too, but it is not as wide as the rows below it.
    private static bool IsSampleRow(string[] cells, int width)
    {
        int numbers = NumberCount(cells);
        bool wideEnough = numbers > 0 && 2 * numbers > width;
        bool mostlyNumbers = numbers == width || 2 * numbers > FilledCount(cells);
        return wideEnough && mostlyNumbers && !HasTimeName(cells);
    }

    private static bool IsUnitRow(string[] cells, int width) =>
        2 * cells.Count(cell => Units.MicrovoltsPer(Unbracketed(cell)) is not null) >= width;

    private static string WithUnit(string name, string? unitCell)
    {
        string unit = Unbracketed(unitCell ?? "");
        return unit.Length > 0 && !IsMarkerName(name) ? $"{name} [{unit}]" : name;
    }

    private static string Unbracketed(string cell) => cell.Trim('(', ')', '[', ']');

    private static int NumberCount(string[] cells) => cells.Count(cell => Value(cell) is not null);

    private static int FilledCount(string[] cells) => cells.Count(cell => cell.Length > 0);

    private static bool HasTimeName(string[] cells) => cells.Any(IsTimeName);

    private static bool IsTimeName(string heading) =>
        TimeNames.Contains(TextTable.Key(SplitUnit(heading).Name.Split(':')[0]));

    private static bool IsMarkerName(string heading) =>
        MarkerNames.Contains(TextTable.Key(heading).TrimEnd("0123456789".ToCharArray()));

    private void Assign(string[] headings, string[][] data, ReadContext context)
    {
        // In our own layout every column between the two is a channel, whatever its name.
        bool ours = headings is ["time", .., "marker"];
        List<string> skipped = [];
        foreach ((int column, string heading) in headings.Index())
        {
            (string name, string? unit) = SplitUnit(CsvText.Unguard(heading));
            string[] cells =
            [
                .. data.Select(row => row.ElementAtOrDefault(column) ?? "").Where(cell => cell.Length > 0),
            ];
            bool isText =
                2 * cells.Count(cell => Value(cell) is null) > cells.Length && Montage.PositionOf(name) is null;

            // A trigger column that is empty between its codes, or holds words, lists events.
            bool isSparse = isText || 2 * cells.Length < data.Length;
            bool listsEvents = !ours && isSparse && ChannelKinds.Guess(name) == ChannelKind.Trigger;
            if (TimeColumn < 0 && IsTimeName(heading))
            {
                // Seconds since 1970 pass 1e11 in the year 5138; milliseconds did so in 1973.
                TimeColumn = column;
                bool isLarge = 2 * cells.Count(cell => Value(cell) > 1e11) > cells.Length;
                SecondsPerTimeUnit = unit == "ms" || TextTable.Key(name) == "timems" || isLarge ? 1e-3 : 1;
            }
            else if (listsEvents || (IsMarkerName(heading) && (!ours || column == headings.Length - 1)))
            {
                MarkerColumns.Add(column);
            }
            else if (name.Length == 0 || (!ours && Bookkeeping.Contains(TextTable.Key(name))))
            {
                continue;
            }
            else if (isText || (cells.Length == 0 && !ours))
            {
                skipped.Add(name);
            }
            else
            {
                SignalColumns.Add(column);
                bool isVoltage = ours || ChannelKinds.Guess(name) != ChannelKind.Other;
                string usualUnit = isVoltage ? ChannelInfo.Microvolts : "";
                Channels.Add(new RawChannel(name, unit ?? usualUnit, Kind: unit == "" ? OtherOrTrigger(name) : null));
            }
        }

        if (skipped.Count > 0)
        {
            context.Warn(
                $"These columns hold no numbers and are left out: {Phrases.Some(skipped)}. "
                    + "A column of events must be named marker."
            );
        }
    }

    private static ChannelKind OtherOrTrigger(string name) =>
        ChannelKinds.Guess(name) == ChannelKind.Trigger ? ChannelKind.Trigger : ChannelKind.Other;

    private sealed record Row(long Line, string[] Cells);
}
