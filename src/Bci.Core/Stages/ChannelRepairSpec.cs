using System.Numerics.Tensors;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>
/// Interpolates dead (flat, dropped or noisy) channels, and stops commands when too much is dead or the signal has the
/// wrong amplitude.
/// </summary>
/// <remarks>
/// A dead channel is drawn from its distribution given the others: their regression plus noise. The noise keeps the
/// covariance as it was in calibration, so that no later whitening divides by zero.
/// </remarks>
/// <param name="Regression">[channel, other channel], with zeros on the diagonal.</param>
/// <param name="ResidualMicrovolts">
/// [channel], the RMS of white noise that matches what the regression leaves in the band.
/// </param>
/// <param name="Essential">Channels that the others cannot replace.</param>
/// <param name="TypicalMicrovolts">The RMS in calibration.</param>
internal sealed record ChannelRepairSpec(
    float[] Regression,
    float[] ResidualMicrovolts,
    int[] Essential,
    double TypicalMicrovolts
) : StageSpec
{
    public override SignalStage Create(int channels)
    {
        bool shapesFit = Regression.Length == channels * channels && ResidualMicrovolts.Length == channels;
        bool essentialExist = Essential.All(channel => channel >= 0 && channel < channels);
        if (!shapesFit || !essentialExist)
        {
            throw new ArgumentException($"The channel repair does not fit {channels} channels.");
        }

        return new Stage(this, channels);
    }

    /// <summary>Whether the remaining channels can stand in for these, [channel], so that commands may go on.</summary>
    public bool CanRepair(ReadOnlySpan<bool> dead)
    {
        foreach (int channel in Essential)
        {
            if (dead[channel])
            {
                return false;
            }
        }

        return dead.Count(true) <= MostDead(dead.Length);
    }

    private static int MostDead(int channels) => (channels + 1) / 4;

    private sealed class Stage(ChannelRepairSpec spec, int channels) : SignalStage(channels)
    {
        // People and caps differ by far less; volts, millivolts and raw counts by more.
        private const double LargestGainError = 100;
        private const int Sweeps = 4;

        // The noise carries no information and costs accuracy, but much less of it would read as imagery.
        private const float NoiseShare = 0.8f;

        private uint _noise = 1;

        public override ReadOnlySpan<float> Process(ReadOnlySpan<float> hop, SignalHealth health)
        {
            int dead = health.Dead.AsSpan().Count(true);
            if (dead > 0 && !spec.CanRepair(health.Dead))
            {
                health.ReportFault();
            }

            if (dead > 0 && dead <= MostDead(OutputChannels))
            {
                hop = Repair(hop, health.Dead, sweeps: dead == 1 ? 1 : Sweeps);
            }

            double gain = Math.Sqrt(TensorPrimitives.SumOfSquares(hop) / hop.Length) / spec.TypicalMicrovolts;
            if (gain is > LargestGainError or < 1 / LargestGainError)
            {
                health.ReportFault();
            }

            return hop;
        }

        private float[] Repair(ReadOnlySpan<float> hop, bool[] dead, int sweeps)
        {
            hop.CopyTo(Output);
            for (int start = 0; start < Output.Length; start += OutputChannels)
            {
                RepairSample(Output.AsSpan(start, OutputChannels), dead, sweeps);
            }

            return Output;
        }

        // Gibbs sampling: with several dead channels, each is drawn in turn given the latest draws of the rest.
        private void RepairSample(Span<float> sample, bool[] dead, int sweeps)
        {
            // The draws start from zero, so that a loud channel's noise does not reach the other dead ones.
            for (int channel = 0; channel < sample.Length; channel++)
            {
                if (dead[channel])
                {
                    sample[channel] = 0;
                }
            }

            int width = sample.Length;
            for (int sweep = 0; sweep < sweeps; sweep++)
            {
                for (int channel = 0; channel < width; channel++)
                {
                    if (dead[channel])
                    {
                        float predicted = TensorPrimitives.Dot(spec.Regression.AsSpan(channel * width, width), sample);
                        sample[channel] = predicted + (NoiseShare * spec.ResidualMicrovolts[channel] * NextNoise());
                    }
                }
            }
        }

        // Xorshift, uniform with unit variance, and the same in every replay.
        private float NextNoise()
        {
            _noise ^= _noise << 13;
            _noise ^= _noise >> 17;
            _noise ^= _noise << 5;
            return (int)_noise * (MathF.Sqrt(3) / int.MaxValue);
        }
    }
}
