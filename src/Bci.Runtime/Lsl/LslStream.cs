using System.Net;
using System.Xml;
using System.Xml.Linq;
using Bci.Formats.Text;
using Bci.Runtime.Hardware;

namespace Bci.Runtime.Lsl;

/// <summary>What an LSL stream says about itself. Its channels are known only once an inlet has asked for them.</summary>
internal sealed class LslStream
{
    private static readonly string ThisHost = Dns.GetHostName();
    private readonly XElement _info;

    private LslStream(XElement info) => _info = info;

    public string Name => Field("name");

    public string Type => Field("type");

    public string SourceId => Field("source_id");

    /// <summary>New each time the sender starts.</summary>
    public string Uid => Field("uid");

    public string Host => Field("hostname");

    public string Format => Field("channel_format");

    public int ChannelCount => (int)(Numbers.Finite(Field("channel_count")) ?? 0);

    /// <summary>0 for a stream of events.</summary>
    public double SampleRateHz => Numbers.Finite(Field("nominal_srate")) ?? 0;

    public bool IsLocal => Host == ThisHost;

    public bool IsSignal => SampleRateHz > 0 && Format != "string" && !IsMarkers;

    public bool IsMarkers => Type.StartsWith("Marker", StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads and frees a stream info; null if its XML is broken.</summary>
    public static LslStream? Take(nint info)
    {
        string xml = LslNative.Take(LslNative.lsl_get_xml(info));
        LslNative.lsl_destroy_streaminfo(info);
        try
        {
            using var reader = XmlReader.Create(new StringReader(xml), new XmlReaderSettings { CheckCharacters = false });
            return new LslStream(XElement.Load(reader));
        }
        catch (XmlException)
        {
            return null;
        }
    }

    /// <summary>The channels as stated, or blank ones if the list is absent or has the wrong length.</summary>
    public StatedChannel[] Channels()
    {
        XElement[] listed = [.. _info.Elements("desc").Elements("channels").Elements("channel")];

        // Connectors that send floats have already applied the factor that they state.
        bool integers = Format.StartsWith("int", StringComparison.Ordinal);
        return listed.Length != ChannelCount ? [.. Enumerable.Repeat(new StatedChannel(""), ChannelCount)] : Array.ConvertAll(listed, channel => new StatedChannel(
            Text(channel, "label", "name") ?? "",
            Text(channel, "type"),
            Text(channel, "unit"),
            integers && Numbers.Finite(Text(channel, "scaling_factor", "scalingfactor") ?? "") is > 0 and var factor ? factor : 1));

        static string? Text(XElement channel, params string[] keys) => keys.Select(key => channel.Element(key)?.Value.Trim()).FirstOrDefault(text => text?.Length > 0);
    }

    public string ToXml(string sourceId)
    {
        var copy = new XElement(_info);
        copy.SetElementValue("source_id", sourceId);
        copy.Elements("desc").Remove();
        var text = new StringWriter();
        using (var writer = XmlWriter.Create(text, new XmlWriterSettings { CheckCharacters = false, OmitXmlDeclaration = true }))
        {
            copy.WriteTo(writer);
        }

        return text.ToString();
    }

    public override string ToString() =>
        $"'{Name}' (type={Type}, {ChannelCount} channels{(SampleRateHz > 0 ? $" at {SampleRateHz:0.##} Hz" : "")}, host={Host}, source_id={SourceId}, uid={Uid})";

    private string Field(string key) => _info.Element(key)?.Value ?? "";
}
