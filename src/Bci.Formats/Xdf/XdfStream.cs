using System.Xml;
using System.Xml.Linq;
using Bci.Formats.Channels;
using Bci.Formats.Reading;
using Bci.Formats.Streams;
using Bci.Formats.Text;

namespace Bci.Formats.Xdf;

/// <summary>One stream of an XDF file, as its header describes it.</summary>
internal sealed class XdfStream
{
    public XdfStream(uint id, string xml, ReadContext context)
    {
        Id = id;
        Header = new StreamHeader(Parse(xml, context));
        Format = Header.Format switch
        {
            "float32" => SampleType.Float32,
            "double64" => SampleType.Float64,
            "int8" => SampleType.Int8,
            "int16" => SampleType.Int16,
            "int32" => SampleType.Int32,
            "int64" => SampleType.Int64,
            _ => null,
        };
        IsReadable = (Format is not null || Header.IsText) && ChannelCount > 0;
    }

    public uint Id { get; }

    public StreamHeader Header { get; }

    public string Name => Header.Name;

    public string Type => Header.Type;

    /// <summary>0 for an irregular stream.</summary>
    public double RateHz => Header.RateHz;

    public int ChannelCount => Header.ChannelCount;

    /// <summary>Null for strings.</summary>
    public SampleType? Format { get; }

    public bool IsReadable { get; }

    /// <summary>As its chunks state it.</summary>
    public double SampleCount { get; set; }

    public bool HasSamples => SampleCount > 0;

    public XdfClock Clock { get; } = new();

    public bool IsEeg => Header.IsEeg;

    public bool IsMarkers => Header.MayBeMarkers;

    public RawChannel[] Channels(ReadContext context)
    {
        StatedChannel[] listed = Header.ListedChannels();
        if (listed.Length > 0 && listed.Length != ChannelCount)
        {
            context.Warn(
                $"The stream has {ChannelCount} channels but describes {listed.Length}. Check that the names fit."
            );
        }

        var channels = new RawChannel[context.RequireChannelCount(ChannelCount)];
        for (int c = 0; c < channels.Length; c++)
        {
            StatedChannel stated = listed.ElementAtOrDefault(c) ?? new StatedChannel("");
            channels[c] = new RawChannel(stated.Name, stated.Unit ?? "", stated.Gain) { Type = stated.Type };
        }

        return channels;
    }

    public override string ToString() =>
        $"{Id} '{Phrases.Short(Name)}' ({Phrases.Short(Type)}, {ChannelCount} channels, "
        + $"{RateHz} Hz{(HasSamples ? "" : ", empty")})";

    private static XElement Parse(string xml, ReadContext context)
    {
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit, CheckCharacters = false };
        try
        {
            using (var depths = XmlReader.Create(new StringReader(xml), settings))
            {
                while (depths.Read())
                {
                    if (depths.Depth > Limits.Nesting)
                    {
                        throw new XmlException($"It nests deeper than the limit of {Limits.Nesting}.");
                    }
                }
            }

            using var reader = XmlReader.Create(new StringReader(xml), settings);
            return XElement.Load(reader);
        }
        catch (XmlException failure)
        {
            throw context.Refuse(
                $"the header of a stream is not usable XML. {Phrases.Short(failure.Message, 200)} Copy the file again."
            );
        }
    }
}
