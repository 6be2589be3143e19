using System.Runtime.InteropServices;
using Bci.Formats.Files;
using Bci.Formats.Reading;

namespace Bci.Formats.Xdf;

/// <summary>
/// The samples of one numeric stream. Chunks differ in length, so a read that does not continue the last starts from a
/// waypoint.
/// </summary>
internal sealed class XdfSource(InputFile file, XdfStream stream, ReadContext context) : ISampleSource
{
    private const int WaypointBytes = 4 << 20;
    private readonly List<(long Sample, long Offset)> _waypoints = [(0, XdfChunks.FirstOffset)];
    private IEnumerator<XdfSamples>? _cursor;
    private long _position;
    private byte[] _frames = [];

    public long SampleCount { get; private set; }

    /// <summary>Notes a chunk of the stream, during the scan that opens the file.</summary>
    public void Count(XdfChunk chunk, long samples)
    {
        if (chunk.Offset - _waypoints[^1].Offset > WaypointBytes)
        {
            _waypoints.Add((SampleCount, chunk.Offset));
        }

        SampleCount += samples;
    }

    public void Read(long first, Span<float> block, RawChannel?[] channels)
    {
        if (_cursor is null || first != _position)
        {
            (long sample, long offset) = _waypoints.FindLast(waypoint => waypoint.Sample <= first);
            _position = sample;
            _cursor = From(offset);
            while (_position < first)
            {
                Next();
            }
        }

        SampleType type = stream.Format!.Value;
        int frameBytes = channels.Length * type.Bytes();
        int chunkSamples = Math.Max(16, SampleCodec.ChunkBytes / frameBytes);
        bool asStored = type.IsUnscaledFloat(channels);
        _frames = _frames.Length > 0 ? _frames : new byte[chunkSamples * frameBytes];
        while (block.Length >= channels.Length)
        {
            int count = Math.Min(chunkSamples, block.Length / channels.Length);
            Span<byte> frames = asStored ? MemoryMarshal.AsBytes(block) : _frames;
            for (int i = 0; i < count; i++)
            {
                Next().Frame.CopyTo(frames[(i * frameBytes)..]);
            }

            if (!asStored)
            {
                type.DecodeFrames(channels, frames, frameBytes, block, count);
            }

            block = block[(count * channels.Length)..];
        }
    }

    private XdfSamples Next()
    {
        _position++;
        return _cursor!.MoveNext()
            ? _cursor.Current
            : throw context.Refuse("it changed while it was being read. Wait until it is complete.");
    }

    private IEnumerator<XdfSamples> From(long offset)
    {
        var samples = new XdfSamples(file, stream);
        foreach (XdfChunk chunk in XdfChunks.From(offset, file, context))
        {
            if (chunk.Tag != XdfTag.Samples || chunk.StreamId != stream.Id)
            {
                continue;
            }

            for (samples.Enter(chunk); samples.MoveNext(); )
            {
                yield return samples;
            }
        }
    }
}
