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
    ];
    private static readonly string[] Bookkeeping =
    [
        "epoch",
        "eventdate",
        "eventduration",
        "index",
        "timestampformatted",
    ];

    public CsvLayout(ReadContext context)
    {
        List<(long Line, string[] Cells)> rows = [];
        List<string> notes = [];
        using (var text = new DelimitedText(context.Path))
        {
            for (int read = 0; read < RowsToLookAt && text.NextRow(); read++)
            {
                if (!text.IsComment)
                {
                    rows.Add((text.Line, text.Cells()));
                }

                notes.Add(string.Join(',', text.Cells()));
            }
        }

        // A title may hold numbers too, but it is not as wide as the rows below it.
        int width =
            rows.Count == 0
                ? 0
                : rows.Skip(rows.Count / 2)
                    .Select(row => row.Cells.Count(cell => Value(cell) is not null))
                    .Order()
                    .ElementAt((rows.Count - 1) / 4);
        int start = rows.FindIndex(row =>
            !Array.Exists(row.Cells, IsTimeName)
            && row.Cells.Count(cell => Value(cell) is not null) is var numbers
            && numbers > 0
            && 2 * numbers > width
            && (numbers == width || 2 * numbers > row.Cells.Count(cell => cell.Length > 0))
        );
        FirstLine =
            start >= 0
                ? rows[start].Line
                : throw context.Refuse(
                    "it has no rows of numbers. A text recording has a row for each sample: time, the channels in µV, marker."
                );
        string[][] above = [.. rows[..start].Select(row => row.Cells).Reverse()],
            data = [.. rows[start..].Select(row => row.Cells)];
        string[]? units =
            above is [var last, _, ..]
            && 2 * last.Count(cell => Units.MicrovoltsPer(cell.Trim('(', ')', '[', ']')) is not null) >= width
                ? last
                : null;
        Header = above
            .Where(cells => cells != units && cells.Count(cell => cell.Length > 0) >= Math.Max(1, width - 1))
            .MaxBy(cells => Array.Exists(cells, IsTimeName));

        // A row under the names that holds any number is a sample, so that a fault in it is reported and not taken for a title.
        int named = Header is null ? start : rows.FindIndex(row => row.Cells == Header);
        FirstLine = rows.Skip(named + 1)
            .Where(row => row.Cells != units && Array.Exists(row.Cells, cell => Value(cell) is not null))
            .Select(row => row.Line)
            .Append(FirstLine)
            .Min();
        Dialect = CsvDialect.Recognise(notes, Header, data[0], context);
        Assign(
            [
                .. Dialect.Names.Select(
                    (name, i) =>
                        units?.ElementAtOrDefault(i)?.Trim('(', ')', '[', ']') is { Length: > 0 } unit
                        && !IsMarkerName(name)
                            ? $"{name} [{unit}]"
                            : name
                ),
            ],
            data,
            context
        );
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
        int open =
            heading is [.., ']'] ? heading.LastIndexOf('[')
            : heading is [.., ')'] ? heading.LastIndexOf('(')
            : -1;
        string unit = open > 0 ? heading[(open + 1)..^1] : "";
        return open > 0 && (heading[^1] == ']' || unit is "s" or "ms" || Units.MicrovoltsPer(unit) is not null)
            ? (heading[..open].TrimEnd(), unit)
            : (heading, null);
    }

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
            if (TimeColumn < 0 && IsTimeName(heading))
            {
                // Seconds since 1970 pass 1e11 in the year 5138; milliseconds did so in 1973.
                TimeColumn = column;
                SecondsPerTimeUnit =
                    unit == "ms" || TextTable.Key(name) == "timems" || cells.Any(cell => Value(cell) > 1e11) ? 1e-3 : 1;
            }
            else if (IsMarkerName(heading) && (!ours || column == headings.Length - 1))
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
                Channels.Add(
                    new RawChannel(
                        name,
                        unit ?? (ours || ChannelKinds.Guess(name) != ChannelKind.Other ? ChannelInfo.Microvolts : ""),
                        Kind: unit == "" ? OtherOrTrigger(name) : null
                    )
                );
            }
        }

        if (skipped.Count > 0)
        {
            context.Warn(
                $"These columns hold no numbers and are left out: {Phrases.Some(skipped)}. A column of events must be named marker."
            );
        }
    }

    private static ChannelKind OtherOrTrigger(string name) =>
        ChannelKinds.Guess(name) == ChannelKind.Trigger ? ChannelKind.Trigger : ChannelKind.Other;
}
