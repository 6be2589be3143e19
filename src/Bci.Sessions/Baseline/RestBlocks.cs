using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Sessions.Protocols;

namespace Bci.Sessions.Baseline;

/// <summary>The signal of one condition of a baseline, such as eyes closed.</summary>
internal sealed class RestBlocks
{
    private const double MostSeconds = 600;

    private readonly List<(long Start, float[][] Channels)> _blocks = [];

    /// <summary>A block lasts for its marker's duration, or else until the next marker that is not bci's own.</summary>
    /// <param name="channelCount">How many channels will be taken.</param>
    public RestBlocks(IRecording recording, string label, int channelCount)
    {
        double rateHz = recording.Signal.SampleRateHz;
        long room = (long)(MostSeconds * rateHz);
        foreach (Marker marker in recording.Markers.Where(marker => CueLabels.Matches(marker.Label, label)))
        {
            long start = marker.Sample + (long)(BaselineSettings.SettleSeconds * rateHz);
            long length = Math.Min(EndOf(marker, recording) - start, room);
            if (length >= RestSpectrum.WindowSeconds * rateHz)
            {
                _blocks.Add((start, [.. Enumerable.Range(0, channelCount).Select(_ => new float[length])]));
                room -= length;
                Seconds += length / rateHz;
            }
        }
    }

    public double Seconds { get; }

    /// <param name="channel">Counted among those that were taken.</param>
    public IEnumerable<float[]> StretchesOf(int channel) => _blocks.Select(block => block.Channels[channel]);

    /// <summary>Keeps a sample if it lies in a block.</summary>
    /// <param name="sample">[channel], µV.</param>
    /// <param name="channels">Those to take.</param>
    public void Take(long position, ReadOnlySpan<float> sample, int[] channels)
    {
        foreach ((long start, float[][] kept) in _blocks)
        {
            if (position < start || position >= start + kept[0].Length)
            {
                continue;
            }

            for (int c = 0; c < channels.Length; c++)
            {
                kept[c][position - start] = sample[channels[c]];
            }
        }
    }

    private static long EndOf(Marker marker, IRecording recording)
    {
        bool hasDuration = marker.DurationSamples > recording.Signal.SampleRateHz;
        long end = hasDuration ? marker.Sample + marker.DurationSamples : recording.SampleCount;
        foreach (Marker other in recording.Markers.Where(other => other.Sample > marker.Sample))
        {
            bool isOwn = other.Label.StartsWith(MarkerLabels.OwnPrefix, StringComparison.Ordinal);
            if (other.IsGap || !(hasDuration || isOwn))
            {
                end = Math.Min(end, other.Sample);
            }
        }

        return Math.Min(end, recording.SampleCount);
    }
}
