using System.Runtime.InteropServices;
using Bci.Formats.Files;

namespace Bci.Formats.Reading;

/// <summary>Samples of one type in one run of bytes, either instant after instant or channel after channel.</summary>
internal sealed class MatrixSource(InputFile file, SampleType type, int channelCount, long sampleCount) : ISampleSource
{
    private const int VectorSamples = 2048;
    private byte[] _stored = [];
    private IntegerScaler? _scaler;

    public long SampleCount => sampleCount;

    public long StartByte { get; init; }

    /// <summary>Bytes that follow the channels of each instant.</summary>
    public int TrailerBytes { get; init; }

    /// <summary>The stored length of a channel where each follows the last; 0 where they are interleaved.</summary>
    public long ChannelSamples { get; init; }

    public bool BigEndian { get; init; }

    public void Read(long first, Span<float> block, RawChannel?[] channels)
    {
        int width = type.Bytes();
        int frameBytes = (channelCount * width) + TrailerBytes;
        int count = block.Length / channelCount;
        if (ChannelSamples == 0 && TrailerBytes == 0 && !BigEndian && type.IsUnscaledFloat(channels))
        {
            file.Fill(StartByte + (first * frameBytes), MemoryMarshal.AsBytes(block));
            return;
        }

        bool widens = type == SampleType.Int16 && ChannelSamples == 0 && TrailerBytes == 0;
        if (widens && _scaler?.Channels != channels)
        {
            _scaler = new IntegerScaler(channels);
        }

        int chunkBytes = widens ? 4 * SampleCodec.ChunkBytes : SampleCodec.ChunkBytes;
        int chunkSamples = ChannelSamples > 0 ? VectorSamples : Math.Max(16, chunkBytes / frameBytes);
        for (int done = 0; done < count; done += chunkSamples)
        {
            int length = Math.Min(chunkSamples, count - done);
            Span<float> values = block.Slice(done * channelCount, length * channelCount);
            if (ChannelSamples > 0)
            {
                ReadByChannel(first + done, values, channels);
                continue;
            }

            Span<byte> frames = Load((first + done) * frameBytes, length * frameBytes);
            if (widens)
            {
                IntegerScaler.Widen(MemoryMarshal.Cast<byte, short>(frames), MemoryMarshal.Cast<float, int>(values));
                _scaler!.Scale(values);
            }
            else
            {
                type.DecodeFrames(channels, frames, frameBytes, values, length);
            }
        }
    }

    private void ReadByChannel(long first, Span<float> block, RawChannel?[] channels)
    {
        int width = type.Bytes();
        int count = block.Length / channelCount;
        for (int c = 0; c < channelCount; c++)
        {
            if (channels[c] is { } channel)
            {
                Span<byte> stored = Load(((c * ChannelSamples) + first) * width, count * width);
                type.Decode(channel, stored, width, block[c..], channelCount, count);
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
