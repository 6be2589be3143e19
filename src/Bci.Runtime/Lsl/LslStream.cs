using System.Net;
using System.Xml;
using System.Xml.Linq;
using Bci.Formats.Channels;
using Bci.Formats.Streams;
using Bci.Formats.Text;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Lsl;

/// <summary>
/// What an LSL stream says about itself. Its channels are known only once an inlet has asked for them.
/// </summary>
internal sealed class LslStream
{
    private static readonly string ThisHost = Dns.GetHostName();
    private readonly XElement _info;

    private LslStream(XElement info, LslInfoHandle handle)
    {
        _info = info;
        Handle = handle;
        Header = new StreamHeader(info);
    }

    public StreamHeader Header { get; }

    public LslInfoHandle Handle { get; }

    /// <summary>When this object was made, on <see cref="Clock"/>.</summary>
    public double FoundSeconds { get; } = Clock.NowSeconds;

    /// <summary>When the last search that it answered began. <see cref="LslDirectory"/> updates it.</summary>
    public double AnsweredSeconds { get; set; } = double.NegativeInfinity;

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

    public bool IsMarkers => Header.IsMarkers;

    /// <summary>Whether a bci process serves it.</summary>
    public bool IsFromBci => SourceId.StartsWith(LslOutlet.OwnPrefix, StringComparison.Ordinal);

    /// <summary>The source address that picks this stream and no other.</summary>
    public string AddressAmong(IEnumerable<LslStream> all)
    {
        LslStream[] namesakes = [.. all.Where(other => other.Name == Name)];
        if (namesakes.Length == 1)
        {
            return $"lsl:name={Name}";
        }

        // A uid changes when the connector starts again.
        bool typeTellsApart = namesakes.Count(other => other.Type == Type) == 1;
        return typeTellsApart ? $"lsl:name={Name},type={Type}" : $"lsl:uid={Uid}";
    }

    /// <param name="info">Is only read.</param>
    /// <returns>Null if its XML is broken.</returns>
    public static LslStream? Read(nint info, LslInfoHandle handle)
    {
        string xml = LslNative.DecodeAndFree(LslNative.lsl_get_xml(info));
        try
        {
            using var reader = XmlReader.Create(
                new StringReader(xml),
                new XmlReaderSettings { CheckCharacters = false }
            );
            return new LslStream(XElement.Load(reader), handle);
        }
        catch (XmlException)
        {
            return null;
        }
    }

    /// <summary>Whether both have the same name on the same machine.</summary>
    public bool IsNamesakeOf(LslStream other) => Name == other.Name && Host == other.Host;

    /// <summary>The channels as stated, or blank ones if the list is absent or has the wrong length.</summary>
    public StatedChannel[] Channels()
    {
        StatedChannel[] listed = Header.ListedChannels();
        return listed.Length == ChannelCount ? listed : [.. Enumerable.Repeat(new StatedChannel(""), ChannelCount)];
    }

    public override string ToString()
    {
        string rate = SampleRateHz > 0 ? $" at {SampleRateHz:0.##} Hz" : "";
        return $"'{Name}' (type={Type}, {ChannelCount} channels{rate}, host={Host}, source_id={SourceId}, uid={Uid})";
    }

    private string Field(string key) => _info.Element(key)?.Value ?? "";
}
