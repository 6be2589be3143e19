namespace Bci.Core;

/// <summary>A recording held in memory.</summary>
/// <param name="samples">[sample, channel], µV.</param>
public sealed class MemoryRecording(
    string name,
    SignalInfo signal,
    ReadOnlyMemory<float> samples,
    IReadOnlyList<Marker> markers
) : IRecording
{
    private int _position;

    public string Name => name;

    public string Format => "memory";

    public SignalInfo Signal => signal;

    public long SampleCount => samples.Length / signal.Channels.Count;

    public IReadOnlyList<Marker> Markers => markers;

    public IReadOnlyList<string> Warnings => [];

    public int Read(Span<float> block)
    {
        int channels = signal.Channels.Count;
        int count = Math.Min(block.Length, samples.Length - _position) / channels;
        samples.Span.Slice(_position, count * channels).CopyTo(block);
        _position += count * channels;
        return count;
    }

    public void Dispose() { }
}
