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
    private long _next;
    private int _code = -1;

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
