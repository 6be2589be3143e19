namespace Bci.Runtime.Hardware;

/// <summary>Finds sample counters and clocks by how they behave, since some connectors call every column EEG.</summary>
internal static class CounterChannels
{
    public const int LeastSamples = 16;

    /// <param name="samples">[sample, channel], as the device sent them.</param>
    public static bool IsCounter(ReadOnlySpan<float> samples, int channel, int channelCount, double sampleRateHz)
    {
        int count = samples.Length / channelCount;
        if (count < LeastSamples)
        {
            return false;
        }

        int unitSteps = 0,
            falls = 0;
        bool whole = true;
        for (int i = channel + channelCount; i < count * channelCount; i += channelCount)
        {
            float step = samples[i] - samples[i - channelCount];
            unitSteps += step is 1 or 2 ? 1 : 0;
            falls += step >= 0 ? 0 : 1;
            whole &= float.IsInteger(samples[i]);
        }

        // A counter wraps now and then. A clock never falls, and keeps time in seconds or whole milliseconds, or is too large for a float to show it.
        double perSecond =
            (samples[((count - 1) * channelCount) + channel] - samples[channel]) * sampleRateHz / (count - 1);
        return (whole && unitSteps >= 0.9 * (count - 1))
            || (
                falls == 0
                && (perSecond is > 0.5 and < 2 || (whole && perSecond is > 500 and < 2000) || samples[channel] > 1e8)
            );
    }
}
