using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Runtime.Recording;

/// <summary>Finds the channels that the decoder did without for most of a recording.</summary>
internal sealed class BadChannelTally
{
    private const string BadPrefix = $"{MarkerLabels.OwnPrefix}bad:";
    private const string GoodPrefix = $"{MarkerLabels.OwnPrefix}good:";

    private readonly Dictionary<string, long> _badSince = [];
    private readonly Dictionary<string, long> _badSamples = [];

    /// <inheritdoc cref="BadChannels"/>
    public static Dictionary<string, string> Of(IEnumerable<Marker> markers, SignalInfo signal, long sampleCount)
    {
        var tally = new BadChannelTally();
        foreach (Marker marker in markers)
        {
            tally.Add(marker);
        }

        return tally.BadChannels(signal, sampleCount);
    }

    public void Add(Marker marker)
    {
        if (KeyAfter(BadPrefix, marker) is { } failed)
        {
            _badSince.TryAdd(failed, marker.Sample);
        }
        else if (KeyAfter(GoodPrefix, marker) is { } back && _badSince.Remove(back, out long since))
        {
            _badSamples[back] = _badSamples.GetValueOrDefault(back) + marker.Sample - since;
        }
    }

    /// <returns>Each one's reason, by its name in the signal.</returns>
    public Dictionary<string, string> BadChannels(SignalInfo signal, long sampleCount)
    {
        Dictionary<string, string> bad = [];
        foreach (ChannelInfo channel in signal.Channels)
        {
            string key = ChannelNames.Key(channel.Name);
            long samples =
                _badSamples.GetValueOrDefault(key) + sampleCount - _badSince.GetValueOrDefault(key, sampleCount);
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
