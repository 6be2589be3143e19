using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using Bci.Core;
using Bci.Formats;
using Bci.Formats.Text;

namespace Bci.Runtime.Sources.Rda;

internal enum RdaType
{
    Start = 1,
    Data16 = 2,
    Stop = 3,
    Data32 = 4,
    Info = 9,
}

/// <summary>The body of a Start message.</summary>
/// <param name="Resolutions">[channel], units per stored value. They apply to floats too.</param>
internal sealed record RdaStart(double SampleRateHz, double[] Resolutions, string[] Names);

/// <summary>The messages of BrainVision Recorder's Remote Data Access. Readers get a body without its header, and refuse one that contradicts itself.</summary>
internal static class RdaMessages
{
    public const int HeaderBytes = 24;

    private const int DataHeadBytes = 12,
        MarkerHeadBytes = 16;

    // A marker must have a type, so a plain label travels as a comment.
    private const string PlainType = "Comment";

    public static ReadOnlySpan<byte> Signature =>
        [0x8E, 0x45, 0x58, 0x43, 0x96, 0xC9, 0x86, 0x4C, 0xAF, 0x4A, 0x98, 0xBB, 0xF6, 0xC9, 0x14, 0x50];

    public static RdaStart? ReadStart(ReadOnlySpan<byte> body)
    {
        int count = body.Length >= 12 ? Int32(body, 0) : 0;
        if (count is < 1 or > Limits.Channels || body.Length < 12 + (8 * count))
        {
            return null;
        }

        // Rounding undoes that of an interval such as 3333.33 µs.
        double rateHz = Math.Round(1e6 / BinaryPrimitives.ReadDoubleLittleEndian(body[4..]), 9);
        double[] resolutions = MemoryMarshal.Cast<byte, double>(body.Slice(12, 8 * count)).ToArray();
        ReadOnlySpan<byte> text = body[(12 + (8 * count))..];
        string[] names = new string[count];
        for (int c = 0; c < count; c++)
        {
            names[c] = TakeText(ref text);
        }

        return rateHz is >= 1 and <= Limits.HighestRateHz && resolutions.All(double.IsFinite)
            ? new RdaStart(rateHz, resolutions, names)
            : null;
    }

    /// <returns>[channel]; empty if the message is not as expected.</returns>
    public static string[] ReadUnits(ReadOnlySpan<byte> body)
    {
        int count = body.Length >= 20 ? Int32(body, 8) : 0;
        return
            count is > 0 and <= Limits.Channels
            && body.Length > 20 + (8 * count)
            && Encoding.Unicode.GetString(body[(20 + (8 * count))..]).Split('\0') is var texts
            && texts.Length >= 2 * count
            ? texts[count..(2 * count)]
            : [];
    }

    /// <param name="values">Receives the stored values, [sample, channel]; grown as needed.</param>
    /// <param name="markers">Receives the events, counted from the block's first sample.</param>
    public static bool TryReadData(
        ReadOnlySpan<byte> body,
        RdaType type,
        int channelCount,
        ref float[] values,
        List<Marker> markers,
        out uint block,
        out int points
    )
    {
        int width = type == RdaType.Data16 ? 2 : 4;
        (block, points) = body.Length >= DataHeadBytes ? ((uint)Int32(body, 0), Int32(body, 4)) : (0, -1);
        if (points < 0 || (long)points * channelCount * width > body.Length - DataHeadBytes)
        {
            return false;
        }

        int count = points * channelCount;
        values = values.Length < count ? new float[count] : values;
        ReadOnlySpan<byte> data = body.Slice(DataHeadBytes, count * width),
            rest = body[(DataHeadBytes + data.Length)..];
        if (width == 4)
        {
            MemoryMarshal.Cast<byte, float>(data).CopyTo(values);
        }
        else
        {
            System.Numerics.Tensors.TensorPrimitives.ConvertTruncating(
                MemoryMarshal.Cast<byte, short>(data),
                values.AsSpan(0, count)
            );
        }

        markers.Clear();
        for (uint left = (uint)Int32(body, 8); left > 0; left--)
        {
            int size = rest.Length >= MarkerHeadBytes ? Int32(rest, 0) : 0;
            if (size < MarkerHeadBytes || size > rest.Length)
            {
                return false;
            }

            ReadOnlySpan<byte> text = rest[MarkerHeadBytes..size];
            string kind = TakeText(ref text),
                description = TakeText(ref text);
            string label =
                description.Length == 0 ? kind
                : kind is "" or PlainType ? description
                : $"{kind}/{description}";
            markers.Add(new Marker(Int32(rest, 4), label, Int32(rest, 8) > 1 ? Int32(rest, 8) : 0));
            rest = rest[size..];
        }

        return true;
    }

    public static byte[] Start(RdaStart start) => Compose(RdaType.Start, writer =>
        {
            writer.Write(start.Names.Length);
            writer.Write(1e6 / start.SampleRateHz);
            Array.ForEach(start.Resolutions, writer.Write);
            Array.ForEach(start.Names, name => writer.Write(Terminated(name)));
        });

    public static byte[] Stop() => Compose(RdaType.Stop, _ => { });

    /// <param name="data">The stored values, [sample, channel].</param>
    /// <param name="markers">Counted from the block's first sample.</param>
    public static byte[] Data(RdaType type, uint block, int points, byte[] data, IReadOnlyList<Marker> markers) =>
        Compose(type, writer =>
        {
            writer.Write(block);
            writer.Write(points);
            writer.Write(markers.Count);
            writer.Write(data);
            foreach (Marker marker in markers)
            {
                string[] parts = marker.Label.Split('/', 2) is [[_, ..], [_, ..]] typed
                    ? typed
                    : [PlainType, marker.Label];
                byte[] text = [.. Terminated(parts[0]), .. Terminated(parts[1])];
                writer.Write(MarkerHeadBytes + text.Length);
                writer.Write((int)marker.Sample);
                writer.Write((int)Math.Clamp(marker.DurationSamples, 1, int.MaxValue));
                writer.Write(-1); // All channels.
                writer.Write(text);
            }
        });

    public static int Int32(ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadInt32LittleEndian(bytes[offset..]);

    private static byte[] Compose(RdaType type, Action<BinaryWriter> writeBody)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(Signature);
        writer.Write(0);
        writer.Write((int)type);
        writeBody(writer);
        byte[] message = stream.ToArray();
        BinaryPrimitives.WriteInt32LittleEndian(message.AsSpan(Signature.Length), message.Length);
        return message;
    }

    private static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text.Replace('\0', ' ') + '\0');

    private static string TakeText(ref ReadOnlySpan<byte> bytes)
    {
        int end = bytes.IndexOf((byte)0) is >= 0 and var found ? found : bytes.Length;
        string text = TextFile.Decode(bytes[..end]);
        bytes = bytes[Math.Min(end + 1, bytes.Length)..];
        return text;
    }
}
