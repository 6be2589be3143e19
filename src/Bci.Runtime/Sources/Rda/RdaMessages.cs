using System.Buffers.Binary;
using System.Numerics.Tensors;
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
    ImpedanceStart = 6,
    Impedances = 7,
    ImpedanceStop = 8,
    Info = 9,
    KeepAlive = 10_000,
    PyCorderGreeting = 100_000,
}

/// <summary>The body of a Start message.</summary>
/// <param name="Resolutions">[channel], units per stored value. They apply to floats too.</param>
internal sealed record RdaStart(double SampleRateHz, double[] Resolutions, string[] Names);

/// <summary>The body of an Info message, which a server sends before its start.</summary>
internal sealed record RdaInfo(double SampleRateHz, string[] Names, string[] Units);

/// <summary>
/// The messages of BrainVision Recorder's Remote Data Access.
/// Readers get a body without its header, and refuse one that contradicts itself.
/// </summary>
internal static class RdaMessages
{
    public const int HeaderBytes = 24;

    // The fixed fields at the start of each kind of body.
    private const int StartHeadBytes = 12;
    private const int InfoHeadBytes = 20;
    private const int InfoIntervalAt = 12;
    private const int DataHeadBytes = 12;
    private const int MarkerHeadBytes = 16;

    // A marker must have a type, so a plain label travels as a comment.
    private const string PlainType = "Comment";

    public static ReadOnlySpan<byte> Signature =>
        [0x8E, 0x45, 0x58, 0x43, 0x96, 0xC9, 0x86, 0x4C, 0xAF, 0x4A, 0x98, 0xBB, 0xF6, 0xC9, 0x14, 0x50];

    public static RdaStart? ReadStart(ReadOnlySpan<byte> body)
    {
        int count = body.Length >= StartHeadBytes ? Int32(body, 0) : 0;
        if (count is < 1 or > Limits.Channels || body.Length < StartHeadBytes + (sizeof(double) * count))
        {
            return null;
        }

        double rateHz = RateOf(body[4..]);
        ReadOnlySpan<byte> resolutionBytes = body.Slice(StartHeadBytes, sizeof(double) * count);
        double[] resolutions = MemoryMarshal.Cast<byte, double>(resolutionBytes).ToArray();
        ReadOnlySpan<byte> text = body[(StartHeadBytes + resolutionBytes.Length)..];
        string[] names = new string[count];
        for (int c = 0; c < count; c++)
        {
            names[c] = TakeText(ref text);
        }

        return rateHz is >= 1 and <= Limits.HighestRateHz && resolutions.All(double.IsFinite)
            ? new RdaStart(rateHz, resolutions, names)
            : null;
    }

    /// <returns>Null if the message is not as expected.</returns>
    public static RdaInfo? ReadInfo(ReadOnlySpan<byte> body)
    {
        int count = body.Length >= InfoHeadBytes ? Int32(body, 8) : 0;
        int textStart = InfoHeadBytes + (sizeof(double) * count);
        if (count is < 1 or > Limits.Channels || body.Length <= textStart)
        {
            return null;
        }

        // The names of all channels, then their units.
        string[] texts = Encoding.Unicode.GetString(body[textStart..]).Split('\0');
        return texts.Length >= 2 * count
            ? new RdaInfo(RateOf(body[InfoIntervalAt..]), texts[..count], texts[count..(2 * count)])
            : null;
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
        if (body.Length < DataHeadBytes)
        {
            block = 0;
            points = 0;
            return false;
        }

        block = (uint)Int32(body, 0);
        points = Int32(body, 4);
        uint markerCount = (uint)Int32(body, 8);
        ReadOnlySpan<byte> rest = body[DataHeadBytes..];
        int valueBytes = type == RdaType.Data16 ? sizeof(short) : sizeof(float);
        if (points < 0 || (long)points * channelCount * valueBytes > rest.Length)
        {
            return false;
        }

        int count = points * channelCount;
        if (values.Length < count)
        {
            values = new float[count];
        }

        ReadOnlySpan<byte> data = rest[..(count * valueBytes)];
        if (type == RdaType.Data16)
        {
            TensorPrimitives.ConvertTruncating(MemoryMarshal.Cast<byte, short>(data), values.AsSpan(0, count));
        }
        else
        {
            MemoryMarshal.Cast<byte, float>(data).CopyTo(values);
        }

        return TryReadMarkers(rest[data.Length..], markerCount, markers);
    }

    public static byte[] Start(RdaStart start) => Compose(RdaType.Start, writer => WriteStart(writer, start));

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
                WriteMarker(writer, marker);
            }
        });

    public static int Int32(ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadInt32LittleEndian(bytes[offset..]);

    // Rounding undoes that of an interval such as 3333.33 µs.
    private static double RateOf(ReadOnlySpan<byte> intervalMicroseconds) =>
        Math.Round(1e6 / BinaryPrimitives.ReadDoubleLittleEndian(intervalMicroseconds), 9);

    private static bool TryReadMarkers(ReadOnlySpan<byte> bytes, uint count, List<Marker> markers)
    {
        markers.Clear();
        for (uint i = 0; i < count; i++)
        {
            int size = bytes.Length >= MarkerHeadBytes ? Int32(bytes, 0) : 0;
            if (size < MarkerHeadBytes || size > bytes.Length)
            {
                return false;
            }

            int position = Int32(bytes, 4);
            int points = Int32(bytes, 8);
            string label = ReadLabel(bytes[MarkerHeadBytes..size]);
            markers.Add(new Marker(position, label, DurationSamples: points > 1 ? points : 0));
            bytes = bytes[size..];
        }

        return true;
    }

    private static string ReadLabel(ReadOnlySpan<byte> text)
    {
        string kind = TakeText(ref text);
        string description = TakeText(ref text);
        if (description.Length == 0)
        {
            return kind;
        }

        return kind is "" or PlainType ? description : $"{kind}/{description}";
    }

    private static void WriteStart(BinaryWriter writer, RdaStart start)
    {
        writer.Write(start.Names.Length);
        writer.Write(1e6 / start.SampleRateHz);
        foreach (double resolution in start.Resolutions)
        {
            writer.Write(resolution);
        }

        foreach (string name in start.Names)
        {
            writer.Write(Terminated(name));
        }
    }

    private static void WriteMarker(BinaryWriter writer, Marker marker)
    {
        string[] parts = marker.Label.Split('/', 2);
        bool hasType = parts.Length == 2 && parts[0].Length > 0 && parts[1].Length > 0;
        byte[] kind = Terminated(hasType ? parts[0] : PlainType);
        byte[] description = Terminated(hasType ? parts[1] : marker.Label);
        writer.Write(MarkerHeadBytes + kind.Length + description.Length);
        writer.Write((int)marker.Sample);
        writer.Write((int)Math.Clamp(marker.DurationSamples, 1, int.MaxValue));
        writer.Write(-1); // All channels.
        writer.Write(kind);
        writer.Write(description);
    }

    public static byte[] Compose(RdaType type, Action<BinaryWriter> writeBody)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(Signature);
        writer.Write(0); // The size, filled in below.
        writer.Write((int)type);
        writeBody(writer);
        byte[] message = stream.ToArray();
        BinaryPrimitives.WriteInt32LittleEndian(message.AsSpan(Signature.Length), message.Length);
        return message;
    }

    private static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text.Replace('\0', ' ') + '\0');

    private static string TakeText(ref ReadOnlySpan<byte> bytes)
    {
        int terminator = bytes.IndexOf((byte)0);
        int end = terminator >= 0 ? terminator : bytes.Length;
        string text = TextFile.Decode(bytes[..end]);
        bytes = bytes[Math.Min(end + 1, bytes.Length)..];
        return text;
    }
}
