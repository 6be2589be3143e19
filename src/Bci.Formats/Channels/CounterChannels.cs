namespace Bci.Formats.Channels;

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

        int unitSteps = 0;
        int falls = 0;
        bool whole = true;
        for (int i = channel + channelCount; i < count * channelCount; i += channelCount)
        {
            float step = samples[i] - samples[i - channelCount];
            unitSteps += step is 1 or 2 ? 1 : 0;
            falls += step >= 0 ? 0 : 1;
            whole &= float.IsInteger(samples[i]);
        }

        // A counter wraps now and then.
        bool isCounter = whole && unitSteps >= 0.9 * (count - 1);

        // A clock never falls. It counts seconds or whole milliseconds, or is too large for a float to show its steps.
        float first = samples[channel];
        float last = samples[((count - 1) * channelCount) + channel];
        double perSecond = (last - first) * sampleRateHz / (count - 1);
        bool countsSeconds = perSecond is > 0.5 and < 2;
        bool countsMilliseconds = whole && perSecond is > 500 and < 2000;
        bool isClock = falls == 0 && (countsSeconds || countsMilliseconds || first > 1e8);
        return isCounter || isClock;
    }
}
