using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Csv;

/// <summary>Which program wrote a text recording, and what follows from that.</summary>
/// <param name="Names">A heading for each column; empty for a column to leave out.</param>
/// <param name="RatesHz">The rates that the device can have, or the one that the file states; empty if unknown.</param>
internal sealed record CsvDialect(string Format, string[] Names, double[] RatesHz)
{
    /// <summary>Whether the rate is stated in the file, and so holds whatever the stamps show.</summary>
    public bool StatesRate { get; init; }

    /// <summary>
    /// BrainFlow writes no names, so a board is known by its number of columns. Time and marker come last.
    /// </summary>
    private static readonly (int Columns, int FirstEeg, int EegCount, double[] RatesHz)[] BrainFlowBoards =
    [
        (24, 1, 8, [250]), // Cyton
        (32, 1, 16, [125, 250]), // Cyton with Daisy; the synthetic board
        (15, 1, 4, [200]), // Ganglion
        (8, 1, 4, [250, 256]), // BrainBit; Muse
        (19, 0, 8, [250]), // Unicorn
    ];

    /// <param name="lines">The first lines of the file, comments included.</param>
    public static CsvDialect Recognise(List<string> lines, string[]? header, string[] firstRow, ReadContext context)
    {
        if (header is null && context.Path.EndsWith(".easy", StringComparison.OrdinalIgnoreCase))
        {
            (string[] headings, double rateHz) = EasyColumns.Read(firstRow.Length, context);
            return WithRate("Neuroelectrics", headings, rateHz);
        }

        double? stated = Stated(lines, "samplerate", "samplingrate", "samplingfrequency", "srate", "rate", "fs");
        if (
            lines.Exists(line => line.StartsWith("%OpenBCI", StringComparison.OrdinalIgnoreCase))
            || header?.Contains("EXG Channel 0") == true
        )
        {
            string[] names = header ?? OldOpenBciNames(firstRow, Stated(lines, "numberofchannels"));
            return WithRate("OpenBCI", [.. names.Select(name => name == "Not Used" ? "" : name)], stated);
        }

        if (header is null)
        {
            return BrainFlow(firstRow) ?? Unnamed(firstRow, stated, context);
        }

        if (header.Contains("RAW_TP9"))
        {
            return new("Muse", [.. header.Select(MindMonitorName)], [220, 256]);
        }

        if (header.Contains("timestamps") && header.Contains("TP9") && header.Contains("AF7"))
        {
            // muse-lsl adds its marker column, without a name, from the first block that has a marker.
            return new(
                "Muse",
                header[^1].StartsWith("Marker", StringComparison.Ordinal) ? header : [.. header, "Marker0"],
                [256]
            );
        }

        // OpenViBE's first heading is like "Time:512Hz".
        string[] first = header[0].Split(':');
        if (first.Length == 2 && first[0] == "Time" && first[1].EndsWith("Hz", StringComparison.Ordinal))
        {
            return WithRate("OpenViBE", header, Numbers.Finite(first[1].AsSpan(..^2)));
        }

        // The writer before that gave the rate a column, with a value in the first row only.
        if (header[^1] == "Sampling Rate" && firstRow.Length == header.Length)
        {
            return WithRate("OpenViBE", [.. header[..^1], ""], Numbers.Finite(firstRow[^1]));
        }

        return WithRate("CSV", header, stated);
    }

    /// <summary>
    /// Up to version 4 the OpenBCI GUI wrote no names: a packet counter, the EEG, three axes of acceleration or other
    /// inputs, and then in most versions the time of day.
    /// </summary>
    private static string[] OldOpenBciNames(string[] row, double? statedEegCount)
    {
        const int Axes = 3;
        int clock = Array.FindIndex(row, cell => cell.Contains(':', StringComparison.Ordinal));
        int values = Math.Max(1, (clock < 0 ? row.Length : clock) - 1);
        int usual = Array.Find([16, 8, 4], count => count <= values);
        int eegCount = (int)Math.Clamp(statedEegCount ?? usual, 1, values);
        List<string> names = ["", .. Enumerable.Range(0, eegCount).Select(c => $"EXG Channel {c}")];
        for (int c = 0; c < values - eegCount; c++)
        {
            names.Add(c < Axes ? $"Accel Channel {c}" : "");
        }

        return clock < 0 ? [.. names] : [.. names, "Timestamp"];
    }

    private static CsvDialect Unnamed(string[] firstRow, double? statedHz, ReadContext context)
    {
        if (context.Options.SampleRateHz is null && statedHz is null)
        {
            throw context.Refuse(
                "it has no row of names, and is not from a known BrainFlow board. "
                    + "Add a first row (time, the channels, marker), or give --file-rate if every column is a channel."
            );
        }

        return WithRate("CSV", [.. firstRow.Select((_, c) => $"Ch{c + 1}")], statedHz);
    }

    /// <summary>Mind Monitor puts band powers and sensors around the signal; they get no name.</summary>
    private static string MindMonitorName(string heading)
    {
        if (heading is "TimeStamp" or "Elements")
        {
            return heading;
        }

        return heading.StartsWith("RAW_", StringComparison.Ordinal) ? heading["RAW_".Length..] : "";
    }

    private static CsvDialect WithRate(string format, string[] names, double? rateHz) =>
        new(format, names, rateHz is { } hz ? [hz] : []) { StatesRate = rateHz is not null };

    private static CsvDialect? BrainFlow(string[] row)
    {
        (int columns, int firstEeg, int eegCount, double[] ratesHz) = Array.Find(BrainFlowBoards, board =>
            board.Columns == row.Length
        );
        bool hasUnixTime = columns > 0 && Numbers.Finite(row[^2]) > 1e9;
        if (!hasUnixTime)
        {
            return null;
        }

        string[] names = [.. Enumerable.Repeat("", columns - 2), "timestamp", "marker"];
        for (int c = 0; c < eegCount; c++)
        {
            names[firstEeg + c] = $"EXG Channel {c}";
        }

        return new CsvDialect("BrainFlow", names, ratesHz);
    }

    /// <summary>The number in a line such as "%Sample Rate = 250 Hz".</summary>
    private static double? Stated(List<string> lines, params string[] keys) =>
        lines
            .Select(line => line.Split(['=', ':'], 2))
            .Where(parts => parts.Length == 2 && keys.Contains(TextTable.Key(parts[0])))
            .Select(parts => Numbers.Finite(parts[1].Trim(' ', ',').TrimEnd('H', 'h', 'Z', 'z')))
            .FirstOrDefault();
}
