using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Calibration.Training;

/// <summary>Leaves out channels that were dead or far noisier than the rest. It looks at no label.</summary>
internal static class ChannelScreening
{
    private const double LargestDeadShare = 0.1;
    private const double LargestNoiseRatio = 10;
    private const int StrideHops = 4;

    /// <returns>The indices of the channels to keep. Each other channel gets a warning.</returns>
    public static int[] GoodChannels(IReadOnlyList<Run> runs, IReadOnlyList<string> channels, List<string> warnings)
    {
        // A dropout of the whole amplifier says nothing about single channels.
        IEnumerable<Run.Step> allHops = runs.SelectMany(run => run.Hops);
        Run.Step[] hops = [.. allHops.Where((hop, index) => index % StrideHops == 0 && hop.Dead.Contains(false))];
        if (hops.Length == 0)
        {
            throw new BadInputException(
                $"Every channel of '{runs[0].Name}' is flat or missing. "
                    + "Run 'bci check' on the recording, and check the amplifier and the cap."
            );
        }

        ChannelLevel[] levels = Measure(hops, channels.Count);
        double[] aliveLevels = [.. levels.Where(level => level.IsAlive).Select(level => level.LogAmplitude)];
        double median = aliveLevels.Length > 0 ? Quantiles.Median(aliveLevels, QuantileMethod.Higher) : 0;
        List<int> good = [];
        foreach ((int channel, ChannelLevel level) in levels.Index())
        {
            double noiseRatio = Math.Exp(level.LogAmplitude - median);
            string leftOut = $"Channel {channels[channel]} is left out";
            if (!level.IsAlive)
            {
                warnings.Add($"{leftOut}: it is flat or missing {100 * level.DeadShare:F0}% of the time.");
            }
            else if (noiseRatio < LargestNoiseRatio)
            {
                good.Add(channel);
            }
            else
            {
                warnings.Add($"{leftOut}: it is {noiseRatio:F0} times as noisy as the others.");
            }
        }

        if (good.Count == 0)
        {
            throw new BadInputException(
                $"Every channel of '{runs[0].Name}' is flat or missing for long stretches. "
                    + "Run 'bci check' on the recording."
            );
        }

        return [.. good];
    }

    private static ChannelLevel[] Measure(Run.Step[] hops, int channelCount)
    {
        int[] aliveHops = new int[channelCount];
        float[] logPowerSums = new float[channelCount];
        float[] logPower = new float[channelCount];
        foreach (Run.Step hop in hops)
        {
            LogPowerOfDifferences(hop.Samples, logPower);
            for (int channel = 0; channel < channelCount; channel++)
            {
                if (!hop.Dead[channel])
                {
                    aliveHops[channel]++;
                    logPowerSums[channel] += logPower[channel];
                }
            }
        }

        var levels = new ChannelLevel[channelCount];
        for (int channel = 0; channel < channelCount; channel++)
        {
            double deadShare = (double)(hops.Length - aliveHops[channel]) / hops.Length;
            levels[channel] = new ChannelLevel(deadShare, logPowerSums[channel] / aliveHops[channel] / 2);
        }

        return levels;
    }

    // Differences between samples weigh the band of interest more than blinks and drift.
    private static void LogPowerOfDifferences(ReadOnlySpan<float> samples, Span<float> result)
    {
        int channels = result.Length;
        float[] difference = new float[channels];
        result.Fill(1e-30f);
        for (int sample = 1; sample < Hop.Samples; sample++)
        {
            ReadOnlySpan<float> current = samples.Slice(sample * channels, channels);
            ReadOnlySpan<float> previous = samples.Slice((sample - 1) * channels, channels);
            TensorPrimitives.Subtract(current, previous, difference);
            TensorPrimitives.MultiplyAdd<float>(difference, difference, result, result);
        }

        TensorPrimitives.Log<float>(result, result);
    }

    /// <param name="LogAmplitude">The mean over the hops in which the channel was alive.</param>
    private sealed record ChannelLevel(double DeadShare, double LogAmplitude)
    {
        public bool IsAlive => DeadShare <= LargestDeadShare;
    }
}
