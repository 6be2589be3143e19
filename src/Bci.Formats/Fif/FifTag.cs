using System.Buffers.Binary;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Fif;

/// <summary>The kinds of tag that are read, by their numbers in the FIF standard and in MNE.</summary>
internal enum FifKind
{
    FileId = 100,
    BlockStart = 104,
    BlockEnd = 105,
    ReferenceRole = 115,
    ReferenceFileName = 118,
    SampleRate = 201,
    ChannelInfo = 203,
    Comment = 206,
    FirstSample = 208,
    FullChannelName = 258,
    DataBuffer = 300,
    DataSkip = 301,
    Epochs = 302,
    NameList = 3507,
    EventList = 3561,
    Onsets = 3568,
    Ends = 3569,
}

internal enum FifBlock
{
    None = 0,
    MeasurementInfo = 101,
    RawData = 102,
    ContinuousData = 112,
    ChannelInfo = 113,
    Reference = 118,
    ShieldedRawData = 119,
    BadChannels = 359,
    Events = 361,
    Epochs = 373,
    Annotations = 3810,
}

/// <summary>One item of a FIF file. All its numbers are big-endian.</summary>
/// <param name="Block">The innermost one that holds it.</param>
internal sealed record FifTag(InputFile File, FifBlock Block, FifKind Kind, int Type, long Start, int Bytes)
{
    private const int HeaderBytes = 16;

    /// <summary>Null unless it holds real numbers. The upper bits of the type say whether they form a matrix.</summary>
    public SampleType? NumberType =>
        (Type & 0xFFFF) switch
        {
            2 or 16 => SampleType.Int16,
            3 => SampleType.Int32,
            4 => SampleType.Float32,
            5 => SampleType.Float64,
            _ => null,
        };

    /// <summary>The tags of a file in their order, up to its end or to where it is cut short.</summary>
    public static List<FifTag> ListIn(InputFile file, ReadContext context)
    {
        List<FifTag> tags = [];
        Stack<FifBlock> blocks = new([FifBlock.None]);
        long at = 0;
        while (at + HeaderBytes <= file.Length && tags.Count < Limits.Events)
        {
            var tag = new FifTag(
                file,
                blocks.Peek(),
                (FifKind)IntAt(file, at),
                IntAt(file, at + 4),
                at + HeaderBytes,
                IntAt(file, at + 8)
            );
            if (tag.Bytes < 0 || tag.Start + tag.Bytes > file.Length)
            {
                break;
            }

            tags.Add(tag);
            if (tag.Kind == FifKind.BlockStart)
            {
                blocks.Push((FifBlock)tag.Int(0));
            }
            else if (tag.Kind == FifKind.BlockEnd && blocks.Count > 1)
            {
                blocks.Pop();
            }

            // A pointer of 0 means the next byte, and -1 the end.
            int next = IntAt(file, at + 12);
            if (next != 0 && next <= at)
            {
                break;
            }

            at = next == 0 ? tag.Start + tag.Bytes : next;
        }

        if (blocks.Count > 1)
        {
            context.Warn("The file is cut short or damaged. What lies before that is read.");
        }

        return tags;
    }

    /// <param name="offset">In bytes.</param>
    public int Int(int offset) => IntAt(File, Start + offset);

    public float Float(int offset) => BitConverter.Int32BitsToSingle(Int(offset));

    public string Text() => TextFile.Decode(Content());

    /// <summary>A list with colons between its names.</summary>
    public string[] Names() =>
        [.. Text().Split(':').Select(name => name.Replace("{COLON}", ":", StringComparison.Ordinal))];

    public double[] Numbers()
    {
        if (NumberType is not { } type)
        {
            return [];
        }

        byte[] bytes = Content()[..^(Content().Length % type.Bytes())].ToArray();
        SampleCodec.ReverseEndianness(bytes, type.Bytes());
        return
        [
            .. Enumerable.Range(0, bytes.Length / type.Bytes()).Select(i => type.Value(bytes.AsSpan(i * type.Bytes()))),
        ];
    }

    private static int IntAt(InputFile file, long at) =>
        BinaryPrimitives.ReadInt32BigEndian(file.View(at, sizeof(int)));

    private ReadOnlySpan<byte> Content() => File.View(Start, Math.Min(Bytes, Limits.HeaderBytes));
}
