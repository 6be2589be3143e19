using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Gdf;

/// <summary>
/// The event table at the end of a GDF file. A label is the event's code, such as "769" for the left hand.
/// </summary>
internal static class GdfEvents
{
    private const int NewRun = 32766;
    private const int TableHeaderBytes = 8;

    /// <summary>The texts that the header's tag 1 gives to the codes 0, 1, 2 and so on.</summary>
    public static string[] UserLabels(InputFile file, long start, long end)
    {
        long at = start;
        while (at + 4 <= end)
        {
            // One byte of tag, three of length, and then the value.
            uint word = file.Number<uint>(at);
            byte tag = (byte)word;
            int length = (int)(word >> 8);
            if (tag == 0 || at + 4 + length > end)
            {
                break;
            }

            if (tag == 1)
            {
                return TextFile.Decode(file.View(at + 4, length)).Split('\0', 257);
            }

            at += 4 + length;
        }

        return [];
    }

    public static void Read(
        InputFile file,
        long start,
        double version,
        double rateHz,
        string[] userLabels,
        ReadContext context
    )
    {
        if (file.Length == start)
        {
            return;
        }

        long room = file.Length - start - TableHeaderBytes;
        (byte mode, long count, double tableHz) = room < 0 ? default : ReadTableHeader(file, start, version);

        // Whole arrays follow each other: positions, codes, and in modes 3 and 7 channels and durations.
        long positions = start + TableHeaderBytes;
        long codes = positions + (4 * count);
        long durations = positions + (8 * count);
        long readable = mode is 1 or 3 or 5 or 7 ? Math.Clamp((file.Length - codes) / 2, 0, count) : 0;
        bool hasDurations = (mode & 2) != 0 && room >= 12 * count;
        if (readable < count || room < 0 || ((mode & 2) != 0 && !hasDurations))
        {
            context.Warn($"The event table is cut short or damaged; {readable} events are read.");
        }

        context.RequireEventCount(readable);
        double scale = tableHz > 0 && Math.Abs(tableHz - rateHz) > 1e-6 * rateHz ? rateHz / tableHz : 1;
        uint[] at = Array<uint>(file, positions, readable);
        uint[] lengths = Array<uint>(file, durations, hasDurations ? readable : 0);
        foreach ((int i, ushort code) in Array<ushort>(file, codes, readable).Index())
        {
            long sample = Numbers.Round(Math.Max(0, at[i] - 1.0) * scale);
            if (code == NewRun)
            {
                context.AddMarker(sample, Marker.GapLabel);
            }

            context.AddMarker(
                sample,
                code < 256 && userLabels.ElementAtOrDefault(code) is { Length: > 0 } text ? text : Numbers.Format(code),
                hasDurations ? Numbers.Round(lengths[i] * scale) : 0
            );
        }
    }

    /// <summary>
    /// After the mode come a number of three bytes and one of four. Version 1.94 swapped their meanings.
    /// </summary>
    private static (byte Mode, long Count, double RateHz) ReadTableHeader(InputFile file, long start, double version)
    {
        uint word = file.Number<uint>(start);
        if (version >= 1.94)
        {
            return ((byte)word, word >> 8, file.Number<float>(start + 4));
        }

        return ((byte)word, file.Number<uint>(start + 4), word >> 8);
    }

    private static unsafe T[] Array<T>(InputFile file, long offset, long count)
        where T : unmanaged =>
        count == 0
            ? []
            : System
                .Runtime.InteropServices.MemoryMarshal.Cast<byte, T>(file.View(offset, (int)count * sizeof(T)))
                .ToArray();
}
