using System.Globalization;
using Bci.Core;
using Bci.Formats.Text;
using Bci.Formats.Writing;

namespace Bci.Formats.Csv;

/// <summary>
/// Writes a row for each sample: time in seconds, each channel with the digits that give its float back, and marker.
/// </summary>
internal static class CsvWriter
{
    private const int NumberBytes = 32;

    public static void Write(WriteContext context, char separator)
    {
        SignalInfo signal = context.Recording.Signal;
        Stream output = context.Create(context.Path);
        IEnumerable<string> headings = signal.Channels.Select(channel => CsvText.Cell(Heading(channel), separator));
        output.Write(TextFile.Utf8NoBom.GetBytes(string.Join(separator, ["time", .. headings, "marker\n"])));

        var labelsAt = context.Recording.Markers.GroupBy(marker => marker.Sample, marker => marker.Label);
        Dictionary<long, string> cells = labelsAt.ToDictionary(
            labels => labels.Key,
            labels => MarkerCells.Join(labels)
        );
        byte[] row = new byte[NumberBytes * (signal.Channels.Count + 1)];
        string? above = null;
        long sample = 0;
        foreach (ArraySegment<float> block in context.Blocks(context.Recording))
        {
            for (ReadOnlySpan<float> rest = block; !rest.IsEmpty; rest = rest[signal.Channels.Count..], sample++)
            {
                (sample / signal.SampleRateHz).TryFormat(row, out int length, default, CultureInfo.InvariantCulture);
                foreach (float value in rest[..signal.Channels.Count])
                {
                    row[length++] = (byte)separator;
                    value.TryFormat(row.AsSpan(length), out int written, default, CultureInfo.InvariantCulture);
                    length += written;
                }

                row[length++] = (byte)separator;
                output.Write(row, 0, length);

                // A closing '|' keeps a cell from reading as the one above it, held.
                above = cells.TryGetValue(sample, out string? cell) && cell == above ? $"{cell}|" : cell;
                output.Write(above is null ? [] : TextFile.Utf8NoBom.GetBytes(CsvText.Cell(above, separator)));
                output.WriteByte((byte)'\n');
            }
        }

        context.WarnOfLostKinds("CSV");
        context.WarnOfLostDurations("CSV");
    }

    /// <summary>The unit follows the name wherever it is not µV, or the name itself ends like a unit.</summary>
    private static string Heading(ChannelInfo channel) =>
        channel.Kind == ChannelKind.Trigger
        || (channel.Unit == ChannelInfo.Microvolts && CsvLayout.SplitUnit(channel.Name).Unit is null)
            ? channel.Name
            : $"{channel.Name} [{channel.Unit}]";
}
