using Bci.Core;

namespace Bci.Calibration.Storage;

/// <summary>Reads a <see cref="SampleStore"/> as a recording.</summary>
/// <param name="samples">[sample, channel], µV.</param>
internal sealed class StoredRecording(
    string name,
    SignalInfo signal,
    SampleStore samples,
    IReadOnlyList<Marker> markers
) : IRecording
{
    private long _position;

    public string Name => name;

    public string Format => "memory";

    public SignalInfo Signal => signal;

    public long SampleCount => samples.Length / signal.Channels.Count;

    public IReadOnlyList<Marker> Markers => markers;

    public IReadOnlyList<string> Warnings => [];

    public int Read(Span<float> block)
    {
        int channels = signal.Channels.Count;
        int count = (int)Math.Min(block.Length, samples.Length - _position) / channels;
        samples.Read(_position, count * channels).CopyTo(block);
        _position += count * channels;
        return count;
    }

    public void Dispose() { }
}
