using System.Numerics.Tensors;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>Stands in for dead channels, and stops commands when too much is dead or the signal has the wrong size.</summary>
/// <remarks>
/// A dead channel is drawn from its distribution given the others: their regression plus noise. The noise keeps the
/// covariance as it was in calibration, so that no later whitening divides by zero.
/// </remarks>
/// <param name="Regression">[channel, other channel], with zeros on the diagonal.</param>
/// <param name="ResidualMicrovolts">[channel], the RMS of white noise that matches what the regression leaves in the band.</param>
/// <param name="Essential">Channels that the others cannot stand in for.</param>
/// <param name="TypicalMicrovolts">The RMS in calibration.</param>
internal sealed record ChannelRepairSpec(
    float[] Regression,
    float[] ResidualMicrovolts,
    int[] Essential,
    double TypicalMicrovolts
) : StageSpec
{
    public override SignalStage Create(int channels) =>
        Regression.Length == channels * channels
        && ResidualMicrovolts.Length == channels
        && Essential.All(i => i >= 0 && i < channels)
            ? new Stage(this, channels)
            : throw new ArgumentException($"The channel repair does not fit {channels} channels.");

    private sealed class Stage(ChannelRepairSpec spec, int channels) : SignalStage(channels)
    {
        // People and caps differ by far less; volts, millivolts and raw counts by more.
        private const double LargestGainError = 100;
        private const int Sweeps = 4;
        private uint _noise = 1;

        public override ReadOnlySpan<float> Process(ReadOnlySpan<float> hop, SignalHealth health)
        {
            int dead = health.Dead.AsSpan().Count(true);
            double gain = Math.Sqrt(TensorPrimitives.SumOfSquares(hop) / hop.Length) / spec.TypicalMicrovolts;
            bool beyondRepair = dead > (OutputChannels + 1) / 4 || gain is > LargestGainError or < 1 / LargestGainError;
            foreach (int channel in spec.Essential)
            {
                if (health.Dead[channel])
                {
                    health.ReportDoubt();
                }
            }

            if (beyondRepair)
            {
                health.ReportFault();
            }

            return dead == 0 || beyondRepair ? hop : Repair(hop, health.Dead, dead == 1 ? 1 : Sweeps);
        }

        // Gibbs sampling: with several dead channels, each is drawn in turn given the latest draws of the rest.
        private float[] Repair(ReadOnlySpan<float> hop, bool[] dead, int sweeps)
        {
            hop.CopyTo(Output);
            int width = OutputChannels;
            for (int step = 0; step < Hop.Samples * sweeps; step++)
            {
                Span<float> sample = Output.AsSpan(step / sweeps * width, width);
                for (int channel = 0; channel < width; channel++)
                {
                    if (dead[channel])
                    {
                        sample[channel] =
                            TensorPrimitives.Dot(spec.Regression.AsSpan(channel * width, width), sample)
                            + (spec.ResidualMicrovolts[channel] * NextNoise());
                    }
                }
            }

            return Output;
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
