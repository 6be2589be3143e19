using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Xml;
using System.Xml.Linq;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Neuroelectrics;

/// <summary>
/// Reads Neuroelectrics' binary .nedf: its EEG and its markers, without acceleration and stimulation.
/// </summary>
/// <remarks>
/// An XML header is followed by blocks of one reading of the accelerometer and five samples. A sample has 24 bits a
/// channel, then two more such values a channel if the device stimulated, then the marker. All is big-endian.
/// </remarks>
internal static class NedfReader
{
    private const int HeaderBytes = 10240;
    private const int BlockSamples = 5;
    private const int ValueBytes = 3;

    // A reference of 2.4 V at a gain of 6.
    private const double MicrovoltsPerStep = 2.4e6 / (6.0 * 0x7FFFFF);

    public static RawRecording Read(ReadContext context)
    {
        InputFile file = context.Open(context.Path);
        XElement header = ParseHeader(file, context);
        if (header.Element("AdditionalChannelStatus")?.Value is not (null or "OFF"))
        {
            throw context.Refuse(
                "it has an additional channel, whose layout is not known. Open the .easy file of this recording."
            );
        }

        XElement? settings = header.Element("EEGSettings");
        string[] names = [.. settings?.Element("EEGMontage")?.Elements().Select(name => name.Value.Trim()) ?? []];
        int count = context.RequireChannelCount(names.Length);
        double rateHz = context.RequireRate(Number(settings, "EEGSamplingRate") ?? 0);
        var layout = new Layout(
            count,
            MotionBytes: 2 * (int)Math.Clamp(Number(header, "NumberOfChannelsOfAccelerometer") ?? 0, 0, 16),
            StimulationBytes: header.Element("STIMSettings") is null ? 0 : 2 * count * ValueBytes,
            MarkerBytes: header.Element("NEDFversion") is null ? 1 : sizeof(int)
        );

        // A recording that was not closed states no length.
        long stated = Numbers.Round(Number(settings, "NumberOfRecordsOfEEG") ?? 0);
        InputFile spool = context.Spool(output =>
            Copy(file, layout, stated > 0 ? stated : long.MaxValue, output, context)
        );
        long samples = spool.Length / sizeof(float) / count;
        if (samples < stated)
        {
            context.Warn($"The header states {stated} samples, but the file holds {samples}. Those are read.");
        }

        RawChannel[] channels =
        [
            .. names.Select(name => new RawChannel(name, ChannelInfo.Microvolts, MicrovoltsPerStep)),
        ];
        return new RawRecording(
            "Neuroelectrics",
            rateHz,
            channels,
            new MatrixSource(spool, SampleType.Float32, count, samples)
        );
    }

    private static void Copy(InputFile file, Layout layout, long mostSamples, Stream output, ReadContext context)
    {
        float[] values = new float[layout.ChannelCount];
        int previous = 0;
        long at = HeaderBytes;
        for (long sample = 0; sample < mostSamples; sample++, at += layout.SampleBytes)
        {
            context.Options.Cancellation.ThrowIfCancellationRequested();
            at += sample % BlockSamples == 0 ? layout.MotionBytes : 0;
            if (at + layout.SampleBytes > file.Length)
            {
                return;
            }

            ReadOnlySpan<byte> bytes = file.View(at, layout.SampleBytes);
            for (int c = 0; c < values.Length; c++)
            {
                ReadOnlySpan<byte> value = bytes[(c * ValueBytes)..];
                values[c] = ((sbyte)value[0] << 16) | (value[1] << 8) | value[2];
            }

            output.Write(MemoryMarshal.AsBytes(values.AsSpan()));
            int code = layout.MarkerBytes == 1 ? bytes[^1] : BinaryPrimitives.ReadInt32BigEndian(bytes[^sizeof(int)..]);
            if (code != 0 && code != previous)
            {
                context.AddMarker(sample, Numbers.Format(code));
            }

            previous = code;
        }
    }

    private static double? Number(XElement? parent, string name) => Numbers.Finite(parent?.Element(name)?.Value);

    private static XElement ParseHeader(InputFile file, ReadContext context)
    {
        string xml = TextFile.Decode(file.View(0, HeaderBytes)).Split('\0', 2)[0];
        try
        {
            using var reader = XmlReader.Create(new StringReader(xml));
            return XElement.Load(reader);
        }
        catch (XmlException failure)
        {
            throw context.Refuse(
                $"its header is not usable XML. {Phrases.Short(failure.Message, 200)} Copy the file again."
            );
        }
    }

    private sealed record Layout(int ChannelCount, int MotionBytes, int StimulationBytes, int MarkerBytes)
    {
        public int SampleBytes => (ChannelCount * ValueBytes) + StimulationBytes + MarkerBytes;
    }
}
