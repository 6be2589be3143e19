using System.Runtime.InteropServices;
using System.Xml;
using System.Xml.Linq;
using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Text;
using Bci.Formats.Writing;

namespace Bci.Formats.Xdf;

/// <summary>Writes XDF 1.0: a float32 stream and a marker stream on one clock, which starts at 0.</summary>
internal sealed class XdfWriter(BinaryWriter output)
{
    private const uint SignalId = 1;
    private const uint MarkersId = 2;

    public static void Write(WriteContext context)
    {
        IRecording recording = context.Recording;
        double rateHz = recording.Signal.SampleRateHz;
        int channels = recording.Signal.Channels.Count;
        using var output = new BinaryWriter(context.Create(context.Path), TextFile.Utf8NoBom, leaveOpen: true);
        var writer = new XdfWriter(output);
        output.Write(XdfChunks.Magic);
        writer.Xml(XdfTag.FileHeader, null, new XElement("version", "1.0"));
        writer.Header(
            SignalId,
            "EEG",
            rateHz,
            "float32",
            channels,
            new XElement("channels", recording.Signal.Channels.Select(Describe))
        );
        writer.Header(MarkersId, "Markers", 0, "string", 1, null);
        foreach (Marker marker in recording.Markers)
        {
            byte[] label = TextFile.Utf8NoBom.GetBytes(marker.Label);
            writer.BeginSamples(MarkersId, 1, marker.Sample / rateHz, 5 + label.Length);
            writer.Length(label.Length);
            output.Write(label);
        }

        long written = 0;
        foreach (ArraySegment<float> block in context.Blocks(recording))
        {
            // Only a chunk's first sample has a stamp; each of the others has a byte that says so.
            int count = block.Count / channels;
            writer.BeginSamples(SignalId, count, written / rateHz, (4 * block.Count) + count - 1);
            for (int i = 0; i < count; i++)
            {
                output.Write(i == 0 ? [] : "\0"u8);
                output.Write(MemoryMarshal.AsBytes(block.AsSpan(i * channels, channels)));
            }

            written += count;
            writer.Begin(XdfTag.Boundary, null, XdfChunks.Boundary.Length);
            output.Write(XdfChunks.Boundary);
        }

        writer.Footer(SignalId, 0, (written - 1) / rateHz, written);
        IReadOnlyList<Marker> markers = recording.Markers;
        double firstSeconds = markers.Count > 0 ? markers[0].Sample / rateHz : 0;
        double lastSeconds = markers.Count > 0 ? markers[^1].Sample / rateHz : 0;
        writer.Footer(MarkersId, firstSeconds, lastSeconds, markers.Count);
        context.WarnOfLostDurations("XDF");
    }

    private static XElement Describe(ChannelInfo channel) =>
        new(
            "channel",
            new XElement("label", XmlText(channel.Name)),
            new XElement("unit", channel.Unit == ChannelInfo.Microvolts ? "microvolts" : XmlText(channel.Unit)),
            new XElement("type", ChannelKinds.TypeName(channel.Kind))
        );

    private static string XmlText(string text) =>
        string.Concat(
            ControlPictures
                .Encode(text)
                .EnumerateRunes()
                .Select(rune => rune.IsBmp && !XmlConvert.IsXmlChar((char)rune.Value) ? "\uFFFD" : rune.ToString())
        );

    private void Header(uint id, string type, double rateHz, string format, int channelCount, XElement? description)
    {
        Xml(
            XdfTag.StreamHeader,
            id,
            new("name", type),
            new("type", type),
            new("channel_count", channelCount),
            new("nominal_srate", rateHz),
            new("channel_format", format),
            new("desc", description)
        );
        Begin(XdfTag.ClockOffset, id, 16);
        output.Write(0.0);
        output.Write(0.0);
    }

    private void Footer(uint id, double firstSeconds, double lastSeconds, long count) =>
        Xml(
            XdfTag.StreamFooter,
            id,
            new("first_timestamp", firstSeconds),
            new("last_timestamp", lastSeconds),
            new("sample_count", count)
        );

    private void Xml(XdfTag tag, uint? id, params IEnumerable<XElement> content)
    {
        byte[] xml = TextFile.Utf8NoBom.GetBytes(
            "<?xml version=\"1.0\"?>" + new XElement("info", content).ToString(SaveOptions.DisableFormatting)
        );
        Begin(tag, id, xml.Length);
        output.Write(xml);
    }

    private void BeginSamples(uint id, int count, double firstSeconds, int bytesAfterStamp)
    {
        Begin(XdfTag.Samples, id, 5 + 9 + bytesAfterStamp);
        Length(count);
        output.Write((byte)8);
        output.Write(firstSeconds);
    }

    private void Begin(XdfTag tag, uint? id, int contentBytes)
    {
        Length(2 + (id is null ? 0 : 4) + contentBytes);
        output.Write((ushort)tag);
        if (id is { } stream)
        {
            output.Write(stream);
        }
    }

    private void Length(int length)
    {
        output.Write((byte)4);
        output.Write(length);
    }
}
