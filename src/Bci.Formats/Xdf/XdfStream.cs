using System.Xml;
using System.Xml.Linq;
using Bci.Formats.Channels;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Xdf;

/// <summary>One stream of an XDF file, as its header describes it.</summary>
internal sealed class XdfStream
{
    private readonly XElement _info;

    public XdfStream(uint id, string xml, ReadContext context)
    {
        Id = id;
        _info = Parse(xml, context);
        Name = Text(_info, "name");
        Type = Text(_info, "type");
        RateHz = Math.Max(0, Numbers.Finite(Text(_info, "nominal_srate")) ?? 0);
        double count = Numbers.Finite(Text(_info, "channel_count")) ?? 0;
        ChannelCount = count is >= 1 and <= int.MaxValue / 16 ? (int)count : 0;
        string format = Text(_info, "channel_format");
        Format = format switch
        {
            "float32" => SampleType.Float32,
            "double64" => SampleType.Float64,
            "int8" => SampleType.Int8,
            "int16" => SampleType.Int16,
            "int32" => SampleType.Int32,
            "int64" => SampleType.Int64,
            _ => null,
        };
        IsReadable = (Format is not null || format == "string") && ChannelCount > 0;
    }

    public uint Id { get; }

    public string Name { get; }

    public string Type { get; }

    /// <summary>0 for an irregular stream.</summary>
    public double RateHz { get; }

    public int ChannelCount { get; }

    /// <summary>Null for strings.</summary>
    public SampleType? Format { get; }

    public bool IsReadable { get; }

    public bool HasSamples { get; set; }

    public XdfClock Clock { get; } = new();

    public bool IsEeg => Type.Equals("EEG", StringComparison.OrdinalIgnoreCase);

    /// <summary>Marker streams sometimes claim a rate, so their type and name count too.</summary>
    public bool IsMarkers =>
        Format is null || (!IsEeg && (SaysMarkers(Type) || (ChannelCount == 1 && (RateHz == 0 || SaysMarkers(Name)))));

    public RawChannel[] Channels(ReadContext context)
    {
        XElement[] listed = [.. _info.Elements("desc").Elements("channels").Elements("channel")];
        if (listed.Length > 0 && listed.Length != ChannelCount)
        {
            context.Warn(
                $"The stream has {ChannelCount} channels but describes {listed.Length}. Check that the names fit."
            );
        }

        return
        [
            .. Enumerable
                .Range(0, context.RequireChannelCount(ChannelCount))
                .Select(c => Describe(listed.ElementAtOrDefault(c))),
        ];

        RawChannel Describe(XElement? channel)
        {
            string label = Text(channel, "label") is { Length: > 0 } given ? given : Text(channel, "name");
            string unit = Text(channel, "unit");
            string type = Text(channel, "type");

            // Connectors that send floats have scaled them already, whatever factor they state.
            double gain = Format is SampleType.Float32 or SampleType.Float64
                ? 1
                : Numbers.Finite(Text(channel, "scaling_factor")) ?? 1;
            return new RawChannel(
                label,
                unit,
                gain,
                Kind: ChannelKinds.FromType(type) is null ? null : ChannelKinds.Guess(label, type)
            );
        }
    }

    public override string ToString() =>
        $"{Id} '{Phrases.Short(Name)}' ({Phrases.Short(Type)}, {ChannelCount} channels, "
        + $"{RateHz} Hz{(HasSamples ? "" : ", empty")})";

    private static bool SaysMarkers(string text) =>
        Array.Exists(["marker", "trigger", "event", "stim"], word =>
            text.Contains(word, StringComparison.OrdinalIgnoreCase)
        );

    private static string Text(XElement? parent, string name) =>
        ControlPictures.Decode(parent?.Element(name)?.Value.Trim() ?? "");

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
