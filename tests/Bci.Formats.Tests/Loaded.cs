using Bci.Core;

namespace Bci.Formats.Tests;

/// <summary>All of a recording, read into memory.</summary>
internal sealed record Loaded(
    string Format,
    SignalInfo Signal,
    float[] Samples,
    IReadOnlyList<Marker> Markers,
    string Warnings
)
{
    public double RateHz => Signal.SampleRateHz;

    public int Count => Samples.Length / Signal.Channels.Count;

    public string[] Names => [.. Signal.Channels.Select(channel => channel.Name)];

    public ChannelKind[] Kinds => [.. Signal.Channels.Select(channel => channel.Kind)];

    /// <summary>Such as "10 left, 20 right".</summary>
    public string Events => string.Join(", ", Markers.Select(marker => $"{marker.Sample} {marker.Label}"));

    public static Loaded From(string path, ReadOptions? options = null, int blockSamples = 333)
    {
        using IRecording recording = Recordings.Open(path, options);
        List<float> samples = [];
        float[] block = new float[blockSamples * recording.Signal.Channels.Count];
        for (int count; (count = recording.Read(block)) > 0; )
        {
            samples.AddRange(block.AsSpan(0, count * recording.Signal.Channels.Count));
        }

        Assert.Equal(recording.SampleCount * recording.Signal.Channels.Count, samples.Count);
        return new Loaded(
            recording.Format,
            recording.Signal,
            [.. samples],
            recording.Markers,
            string.Join('\n', recording.Warnings)
        );
    }

    public float[] Channel(int channel) => [.. Samples.Where((_, i) => i % Signal.Channels.Count == channel)];
}
