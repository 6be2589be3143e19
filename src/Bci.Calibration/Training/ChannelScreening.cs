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

    public static int[] GoodChannels(IReadOnlyList<Run> runs, IReadOnlyList<string> channels, List<string> warnings)
    {
        // A dropout of the whole amplifier says nothing about single channels.
        Run.Step[] hops =
        [
            .. runs.SelectMany(run => run.Hops).Where((hop, h) => h % 4 == 0 && hop.Dead.Contains(false)),
        ];
        if (hops.Length == 0)
        {
            throw new BadInputException(
                $"Every channel of '{runs[0].Name}' is flat or missing. Run 'bci check' on the recording, and check the amplifier and the cap."
            );
        }

        int[] deadHops = new int[channels.Count];
        float[] logPower = new float[channels.Count],
            power = new float[channels.Count],
            step = new float[channels.Count];
        foreach (Run.Step hop in hops)
        {
            // Steps between samples weigh the band of interest more than blinks and drift.
            Array.Fill(power, 1e-30f);
            for (int at = step.Length; at < Hop.Samples * step.Length; at += step.Length)
            {
                TensorPrimitives.Subtract(
                    hop.Samples.AsSpan(at, step.Length),
                    hop.Samples.AsSpan(at - step.Length, step.Length),
                    step
                );
                TensorPrimitives.MultiplyAdd<float>(step, step, power, power);
            }

            TensorPrimitives.Log<float>(power, power);
            for (int channel = 0; channel < power.Length; channel++)
            {
                deadHops[channel] += hop.Dead[channel] ? 1 : 0;
                logPower[channel] += hop.Dead[channel] ? 0 : power[channel];
            }
        }

        int[] alive =
        [
            .. Enumerable
                .Range(0, channels.Count)
                .Where(channel => deadHops[channel] <= LargestDeadShare * hops.Length),
        ];
        double Level(int channel) => logPower[channel] / (hops.Length - deadHops[channel]) / 2;
        double median = alive.Length > 0 ? Quantiles.Median(alive.Select(Level), QuantileMethod.Higher) : 0;
        int[] good = [.. alive.Where(channel => Level(channel) - median < Math.Log(LargestNoiseRatio))];
        warnings.AddRange(
            Enumerable
                .Range(0, channels.Count)
                .Except(good)
                .Select(channel =>
                    alive.Contains(channel)
                        ? $"Channel {channels[channel]} is left out: it is {Math.Exp(Level(channel) - median):F0} times as noisy as the others."
                        : $"Channel {channels[channel]} is left out: it is flat or missing {100.0 * deadHops[channel] / hops.Length:F0}% of the time."
                )
        );
        return good.Length > 0
            ? good
            : throw new BadInputException(
                $"Every channel of '{runs[0].Name}' is flat or missing for long stretches. Run 'bci check' on the recording."
            );
    }
}
