using System.Numerics;
using Bci.Core.Signals;
using Bci.Runtime.Quality;

namespace Bci.Sessions.Snapshots;

/// <param name="Index">Among all channels of the signal.</param>
/// <param name="Spectrum">[Hz], µV²/Hz, from 0 in steps of 1 Hz.</param>
/// <param name="Place">On a head seen from above, with the equator at 1 and the nose up; null if unknown.</param>
internal sealed record ChannelView(
    int Index,
    string Name,
    bool IsBad,
    string Reason,
    IReadOnlyList<float> Spectrum,
    Vector2? Place
);

/// <summary>The state of every EEG channel, and a way to its newest samples.</summary>
internal sealed record SignalView(string Summary, bool IsOk, IReadOnlyList<ChannelView> Channels, Traces Traces)
{
    /// <param name="positionOf">A channel's site on the unit sphere; that of its name if null.</param>
    public static SignalView Of(QualityReport quality, Traces traces, Func<string, Vector3?>? positionOf = null)
    {
        positionOf ??= Montage.PositionOf;
        List<ChannelView> channels = [];
        foreach (ChannelQuality channel in quality.Channels)
        {
            Vector2? place = positionOf(channel.Name) is { } position ? Montage.Flatten(position) : null;
            bool isBad = channel.Status != ChannelStatus.Ok;
            channels.Add(new ChannelView(channel.Index, channel.Name, isBad, channel.Reason, channel.Spectrum, place));
        }

        return new SignalView(quality.Summary, quality.IsOk, channels, traces);
    }
}

/// <summary>
/// The last seconds of the signal. They are too large to copy into every snapshot, so a view fetches them.
/// </summary>
internal sealed class Traces(SignalHistory history)
{
    public const int Seconds = SignalHistory.Seconds;

    public int ChannelCount => history.Signal.Channels.Count;

    public double SampleRateHz => history.Signal.SampleRateHz;

    public float[] NewBuffer() => history.NewBuffer();

    /// <returns>The part of the buffer that now holds the newest samples: [sample, channel], µV.</returns>
    public ReadOnlySpan<float> Latest(float[] buffer) => history.Latest(buffer);

    /// <inheritdoc cref="Latest(float[])"/>
    /// <param name="endSample">The number of samples of the run up to the last one returned.</param>
    public ReadOnlySpan<float> Latest(float[] buffer, out long endSample)
    {
        Span<float> samples = history.Latest(buffer, out long endValue);
        endSample = endValue / ChannelCount;
        return samples;
    }
}
