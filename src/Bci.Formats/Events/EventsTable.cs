using System.Text.RegularExpressions;
using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Events;

/// <summary>A table with a row for each event, such as BIDS's events.tsv.</summary>
internal static partial class EventsTable
{
    private static readonly string[] SecondColumns =
    [
        "onset",
        "onsets",
        "onsetsec",
        "onsetseconds",
        "time",
        "times",
        "timesec",
        "seconds",
    ];
    private static readonly string[] MillisecondColumns = ["onsetms", "timems"];
    private static readonly string[] SampleColumns = ["sample", "samples"];
    private static readonly string[] LabelColumns =
    [
        "trialtype",
        "label",
        "marker",
        "class",
        "cue",
        "description",
        "event",
        "type",
        "condition",
        "value",
        "code",
        "identifier",
        "eventid",
        "id",
    ];

    /// <summary>The names of the columns that place an event. EEGLAB's latency counts samples from 1.</summary>
    public static string[] TimeColumns { get; } =
    [.. SecondColumns, .. MillisecondColumns, .. SampleColumns, "latency"];

    public static List<Marker> Read(string path, double rateHz, ReadContext context)
    {
        context.Sources.Add(path);
        var table = TextTable.Read(path, TimeColumns);
        if (!table.Columns.Intersect(LabelColumns).Any())
        {
            context.Warn(
                $"'{Path.GetFileName(path)}' has no column named trial_type, label or value, "
                    + "so its events have the label n/a."
            );
        }

        List<Marker> markers = [];
        HashSet<string> ownLabels = [.. context.Markers.Select(marker => marker.Label)];
        foreach (TextTable.Row row in table.Rows.SkipWhile((row, i) => i == 0 && Array.TrueForAll(row.Cells, IsUnit)))
        {
            // The first of these columns that has a value places the event.
            double? sample = (Number(SecondColumns) * rateHz)
                ?? (Number(MillisecondColumns) * rateHz / 1000)
                ?? SampleIn(row, path)
                ?? (Number("latency") - 1);
            if (sample is null)
            {
                context.Warn($"Rows of '{Path.GetFileName(path)}' that have no onset are left out.");
                continue;
            }

            string label = row.Text(LabelColumns) ?? "n/a";
            double duration = (Number("duration", "durations") ?? 0) * (row.Text(SecondColumns) is null ? 1 : rateHz);
            // As EEGLAB and MNE export a break in time.
            bool isBreak = label is "boundary" or "New Segment/" && !ownLabels.Contains(label);
            markers.Add(
                new Marker(
                    Numbers.Round(sample.Value),
                    isBreak ? Marker.GapLabel : label,
                    Math.Max(0, Numbers.Round(duration))
                )
            );

            double? Number(params string[] columns) => NumberIn(row, columns, path);
        }

        return markers;
    }

    /// <summary>A sample is a whole number, so a mark before groups of three digits parts thousands.</summary>
    private static double? SampleIn(TextTable.Row row, string path)
    {
        string text = row.Text(SampleColumns) ?? "";
        if (!Grouped().IsMatch(text))
        {
            return NumberIn(row, SampleColumns, path);
        }

        // Programs that write three decimals write 250.000, and a German spreadsheet means 250000 by it.
        if (text.Count(char.IsPunctuation) == 1 && text.EndsWith("000", StringComparison.Ordinal))
        {
            throw new BadInputException(
                $"Cannot read '{path}': line {row.Line} holds the sample '{text}', which may be "
                    + $"{text[..^4]} or {text[..^4]}000. Write samples without decimals and without grouping."
            );
        }

        return Numbers.Finite(string.Concat(text.Where(char.IsAsciiDigit)));
    }

    [GeneratedRegex(@"^[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*$")]
    private static partial Regex Grouped();

    /// <summary>Null if none of the columns has a value.</summary>
    private static double? NumberIn(TextTable.Row row, string[] columns, string path)
    {
        string? text = row.Text(columns);
        if (text is null || text.Equals("nan", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        return Numbers.Finite(text)
            ?? throw new BadInputException(
                $"Cannot read '{path}': line {row.Line} holds '{Phrases.Short(text)}' where a number is expected. "
                    + "Correct it."
            );
    }

    private static bool IsUnit(string cell) =>
        TextTable.Key(cell) is "" or "s" or "ms" or "sec" or "seconds" or "samples";
}
