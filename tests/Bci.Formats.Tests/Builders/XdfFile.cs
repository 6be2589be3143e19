using static Bci.Formats.Tests.Builders.Bytes;

namespace Bci.Formats.Tests.Builders;

internal sealed class XdfFile
{
    private readonly List<byte> _bytes = [.. "XDF:"u8];

    public XdfFile() => Chunk(1, "<info><version>1.0</version></info>");

    public int Length => _bytes.Count;

    public byte[] ToBytes() => [.. _bytes];

    public XdfFile Stream(
        int id,
        string name,
        string type,
        double rateHz,
        string format,
        string channel = "<label>C3</label><unit>microvolts</unit>"
    ) =>
        Chunk(
            2,
            id,
            FormattableString.Invariant(
                $"<info><name>{name}</name><type>{type}</type><channel_count>1</channel_count><nominal_srate>{rateHz}</nominal_srate><channel_format>{format}</channel_format><desc><channels><channel>{channel}</channel></channels></desc></info>"
            )
        );

    /// <summary>A stream of several channels, each described by its label or not at all.</summary>
    public XdfFile Wide(
        int id,
        string name,
        string type,
        double rateHz,
        string format,
        int count,
        params string[] labels
    )
    {
        string channels = string.Concat(labels.Select(label => $"<channel><label>{label}</label></channel>"));
        string shape = $"<channel_count>{count}</channel_count><nominal_srate>{rateHz}</nominal_srate>";
        string description = $"<channel_format>{format}</channel_format><desc><channels>{channels}</channels></desc>";
        return Chunk(2, id, $"<info><name>{name}</name><type>{type}</type>{shape}{description}</info>");
    }

    /// <summary>
    /// Float samples whose value is their index, in chunks of 100 with a boundary after each. A null stamp is omitted.
    /// </summary>
    public XdfFile Ramp(int id, int count, Func<int, double?> stamp)
    {
        foreach (int[] chunk in Enumerable.Range(0, count).Chunk(100))
        {
            Samples(id, [.. chunk.Select(n => (stamp(n), (object)(float)n))])
                .Chunk(5, Convert.FromHexString("43A546DCCBF5410FB30ED5467383CBE4"));
        }

        return this;
    }

    public XdfFile Samples(int id, params (double? Stamp, object Value)[] samples) =>
        Chunk(
            3,
            id,
            (byte)4,
            samples.Length,
            samples.Select(sample =>
                Of(
                    sample.Stamp is { } stamp ? Of((byte)8, stamp) : Of((byte)0),
                    sample.Value is string text ? Of((byte)1, (byte)text.Length, text) : sample.Value
                )
            )
        );

    public XdfFile Offset(int id, double time, double offset) => Chunk(4, id, time, offset);

    public XdfFile Footer(int id) => Chunk(6, id, "<info><sample_count>123.0</sample_count></info>");

    private XdfFile Chunk(ushort tag, params object[] content)
    {
        byte[] body = Of(tag, content);
        _bytes.AddRange(Of((byte)4, body.Length, body));
        return this;
    }
}
