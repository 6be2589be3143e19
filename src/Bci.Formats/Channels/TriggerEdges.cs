using Bci.Core;
using Bci.Formats.Hardware;

namespace Bci.Formats.Channels;

/// <summary>Finds events in a trigger channel: each change of its low 16 bits to a code other than 0.</summary>
/// <remarks>
/// Block size never changes the result, and nothing is allocated. The first sample is no event, because ports idle at
/// any level. NaN keeps the last code, and -1, which LSL connectors send between triggers, counts as 0.
/// </remarks>
/// <param name="truncate">
/// For a channel whose steps are coarser than 1, and so cannot come near a code: cuts off the fraction, as MNE does.
/// </param>
internal sealed class TriggerEdges(int channel, int channelCount, bool truncate = false)
{
    // A port's bits settle within a sample or two. A filter's ringing changes the code on many in a row.
    private const int RingingSamples = 5;

    private long _next;
    private int _code = -1;
    private int _changesInARow;

    public int Channel => channel;

    /// <summary>Whether the channel has behaved like one that was filtered, whose codes are false.</summary>
    public bool HasRung { get; private set; }

    public static string RingingWarning(string channelName) =>
        $"The trigger channel {channelName} changes its code on many samples in a row, as it does after resampling or "
        + "filtering, so its codes may be false. Record at the amplifier's own rate.";

    /// <summary>A warning if the connector is known to filter its trigger channel at this rate.</summary>
    public static string? DoubtAbout(DeviceProfile profile, double rateHz, IEnumerable<ChannelKind> kinds) =>
        rateHz < profile.LeastNativeRateHz && kinds.Contains(ChannelKind.Trigger)
            ? $"At {rateHz} Hz this connector has resampled the signal, and its trigger channel with it, which gives "
                + "false codes. Turn its resampling off before you record cues."
            : null;

    /// <summary>Consumes <paramref name="samples"/>, [sample, channel], up to and including the next event.</summary>
    /// <param name="sample">Counted over all that this detector has consumed.</param>
    public bool TryNext(ref ReadOnlySpan<float> samples, out long sample, out int code)
    {
        for (int at = 0; at < samples.Length; at += channelCount)
        {
            float value = samples[at + channel];
            sample = _next++;
            if (!float.IsFinite(value))
            {
                continue;
            }

            long word = (long)(truncate ? value : MathF.Round(value));
            int before = _code;
            code = word == -1 ? 0 : (int)(word & 0xFFFF);
            _code = code;
            _changesInARow = code == before ? 0 : _changesInARow + 1;
            HasRung |= _changesInARow >= RingingSamples;
            if (code != before && code != 0 && before >= 0)
            {
                samples = samples[(at + channelCount)..];
                return true;
            }
        }

        samples = [];
        sample = 0;
        code = 0;
        return false;
    }
}
