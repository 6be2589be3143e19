using System.Collections.Concurrent;
using Bci.Core;

namespace Bci.Sessions.Runs;

/// <summary>A run so far, in memory. The acquisition thread appends, and any thread may open what is there.</summary>
/// <remarks>The count is published after the values, which never change afterwards.</remarks>
internal sealed class GrowingRecording(SignalInfo signal)
{
    /// <summary>A gigabyte.</summary>
    public const long MostValues = 1L << 28;

    // Small enough to stay off the large object heap.
    private const int ChunkValues = 1 << 14;

    private readonly ConcurrentQueue<float[]> _chunks = new();
    private readonly ConcurrentQueue<Marker> _markers = new();
    private float[] _newest = [];
    private long _values;

    public bool IsFull => Volatile.Read(ref _values) >= MostValues;

    /// <summary>Ignores what lies beyond <see cref="MostValues"/>.</summary>
    public void Append(ReadOnlySpan<float> samples)
    {
        while (!samples.IsEmpty && _values < MostValues)
        {
            int at = (int)(_values % ChunkValues);
            if (at == 0)
            {
                _newest = new float[ChunkValues];
                _chunks.Enqueue(_newest);
            }

            int count = Math.Min(samples.Length, ChunkValues - at);
            samples[..count].CopyTo(_newest.AsSpan(at));
            samples = samples[count..];
            Volatile.Write(ref _values, _values + count);
        }
    }

    public void Append(Marker marker) => _markers.Enqueue(marker);

    /// <summary>The run up to a sample.</summary>
    public IRecording Open(long endSample)
    {
        long samples = Math.Min(endSample, Volatile.Read(ref _values) / signal.Channels.Count);
        Marker[] markers = [.. _markers.Where(marker => marker.Sample < samples).OrderBy(marker => marker.Sample)];
        return new Reader(signal, [.. _chunks], samples, markers);
    }

    private sealed class Reader(SignalInfo signal, float[][] chunks, long samples, Marker[] markers) : IRecording
    {
        private long _position;

        public string Name => "the run so far";

        public string Format => "memory";

        public SignalInfo Signal => signal;

        public long SampleCount => samples;

        public IReadOnlyList<Marker> Markers => markers;

        public IReadOnlyList<string> Warnings => [];

        public int Read(Span<float> block)
        {
            int channels = signal.Channels.Count;
            int count = (int)Math.Min(block.Length / channels, samples - (_position / channels));
            block = block[..(count * channels)];
            while (!block.IsEmpty)
            {
                int at = (int)(_position % ChunkValues);
                int length = Math.Min(block.Length, ChunkValues - at);
                chunks[_position / ChunkValues].AsSpan(at, length).CopyTo(block);
                block = block[length..];
                _position += length;
            }

            return count;
        }

        public void Dispose() { }
    }
}
