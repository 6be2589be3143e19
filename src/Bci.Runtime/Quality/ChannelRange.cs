namespace Bci.Runtime.Quality;

/// <summary>How one channel's raw values lie within their range.</summary>
/// <param name="Missing">Samples that are not finite.</param>
/// <param name="Clipped">Samples that repeat the one before at the channel's minimum or maximum.</param>
/// <param name="ExtremeMicrovolts">The value furthest from zero.</param>
internal readonly record struct ChannelRange(int Count, int Missing, int Clipped, float ExtremeMicrovolts)
{
    /// <param name="samples">[sample, channel], µV.</param>
    public static ChannelRange Of(ReadOnlySpan<float> samples, int channel, int channelCount)
    {
        int missing = 0;
        float least = float.PositiveInfinity;
        float most = float.NegativeInfinity;
        for (int at = channel; at < samples.Length; at += channelCount)
        {
            if (float.IsFinite(samples[at]))
            {
                least = Math.Min(least, samples[at]);
                most = Math.Max(most, samples[at]);
            }
            else
            {
                missing++;
            }
        }

        int clipped = 0;
        for (int at = channel + channelCount; at < samples.Length; at += channelCount)
        {
            float value = samples[at];
            if (value == samples[at - channelCount] && (value == least || value == most))
            {
                clipped++;
            }
        }

        float extreme = Math.Abs(least) > Math.Abs(most) ? least : most;
        return new ChannelRange(samples.Length / channelCount, missing, clipped, extreme);
    }
}
