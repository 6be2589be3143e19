using System.Runtime.InteropServices;

namespace Bci.Formats.Reading;

/// <summary>Samples of one type in one run of bytes, either instant after instant or channel after channel.</summary>
internal sealed class MatrixSource(InputFile file, SampleType type, int channelCount, long sampleCount) : ISampleSource
{
    private const int ChunkBytes = 1 << 15; // Stays in the first-level cache while each channel is picked from it.
    private byte[] _stored = [];

    public long SampleCount => sampleCount;

    public long StartByte { get; init; }

    /// <summary>Bytes that follow the channels of each instant.</summary>
    public int TrailerBytes { get; init; }

    /// <summary>The stored length of a channel where each follows the last; 0 where they are interleaved.</summary>
    public long ChannelSamples { get; init; }

    public bool BigEndian { get; init; }

    public void Read(long first, Span<float> block, RawChannel?[] channels)
    {
        int width = type.Bytes(), frameBytes = (channelCount * width) + TrailerBytes, count = block.Length / channelCount;
        if (type == SampleType.Float32 && ChannelSamples == 0 && TrailerBytes == 0 && !BigEndian && Array.TrueForAll(channels, c => c is { Gain: 1, Offset: 0 }))
        {
            file.Fill(StartByte + (first * frameBytes), MemoryMarshal.AsBytes(block));
            return;
        }

        int chunkSamples = ChannelSamples > 0 ? 4096 : Math.Max(16, ChunkBytes / frameBytes);
        for (int done = 0; done < count; done += chunkSamples)
        {
            int length = Math.Min(chunkSamples, count - done);
            Span<byte> frames = ChannelSamples > 0 ? [] : Load((first + done) * frameBytes, length * frameBytes);
            for (int c = 0; c < channelCount; c++)
            {
                if (channels[c] is { } channel)
                {
                    Span<byte> stored = ChannelSamples > 0 ? Load(((c * ChannelSamples) + first + done) * width, length * width) : frames[(c * width)..];
                    type.Decode(channel, stored, ChannelSamples > 0 ? width : frameBytes, block[((done * channelCount) + c)..], channelCount, length);
                }
            }
        }
    }

    private Span<byte> Load(long offset, int count)
    {
        _stored = _stored.Length < count ? new byte[count] : _stored;
        Span<byte> bytes = _stored.AsSpan(0, count);
        file.Fill(StartByte + offset, bytes);
        if (BigEndian)
        {
            SampleCodec.ReverseEndianness(bytes, type.Bytes());
        }

        return bytes;
    }
}
