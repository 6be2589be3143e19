using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Runtime.Recording;

/// <summary>Finds the channels that the decoder did without for most of a recording.</summary>
internal static class BadChannelTally
{
    private const string BadPrefix = $"{MarkerLabels.OwnPrefix}bad:";
    private const string GoodPrefix = $"{MarkerLabels.OwnPrefix}good:";

    /// <returns>Each one's reason, by its name in the signal.</returns>
    public static Dictionary<string, string> Of(IEnumerable<Marker> markers, SignalInfo signal, long sampleCount)
    {
        Dictionary<string, long> badSince = [];
        Dictionary<string, long> badSamples = [];
        foreach (Marker marker in markers)
        {
            if (KeyAfter(BadPrefix, marker) is { } failed)
            {
                badSince.TryAdd(failed, marker.Sample);
            }
            else if (KeyAfter(GoodPrefix, marker) is { } back && badSince.Remove(back, out long since))
            {
                badSamples[back] = badSamples.GetValueOrDefault(back) + marker.Sample - since;
            }
        }

        Dictionary<string, string> bad = [];
        foreach (ChannelInfo channel in signal.Channels)
        {
            string key = ChannelNames.Key(channel.Name);
            long samples =
                badSamples.GetValueOrDefault(key) + sampleCount - badSince.GetValueOrDefault(key, sampleCount);
            if (2 * samples > sampleCount)
            {
                bad[channel.Name] = "the decoder did without it for most of the run";
            }
        }

        return AreFew(bad.Count, signal) ? bad : [];
    }

    /// <summary>
    /// If most channels seem bad, the fault is the whole signal's, and the rest of the run may be good.
    /// </summary>
    public static bool AreFew(int badChannels, SignalInfo signal) =>
        2 * badChannels <= signal.IndicesOf(ChannelKind.Eeg).Length;

    private static string? KeyAfter(string prefix, Marker marker) =>
        marker.Label.StartsWith(prefix, StringComparison.Ordinal)
            ? ChannelNames.Key(marker.Label[prefix.Length..])
            : null;
}
