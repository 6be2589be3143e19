using System.Numerics.Tensors;
using Bci.Core.Numerics;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Calibration.Training;

/// <summary>Learns how each channel follows from the others, for when it dies in a session.</summary>
internal static class RepairFit
{
    private const double LowHz = 7,
        HighHz = 30;
    private const double Ridge = 1e-3;

    // The hand areas carry the signal, so their neighbours may stand in only if they explain this much of them.
    private const double LeastExplained = 0.8;

    public static ChannelRepairSpec Fit(TrainingSet data)
    {
        int size = data.Channels.Count;
        double[] covariance = TrainingSet.Covariance(
                data.Samples([new BandPassSpec(LowHz, HighHz)], mostSeconds: 120),
                size
            ),
            precision = new double[size * size];
        double floor = Ridge * Kernels.Trace<double>(covariance, size) / size;
        new SymmetricEigen(size).Decompose(covariance).Compose(value => 1 / (value + floor), precision);

        double Residual(int channel) => 1 / precision[channel * (size + 1)];
        double[] powers =
        [
            .. data.Runs[^1]
                .Hops.Where(hop => !hop.Spoiled)
                .Select(hop => (double)TensorPrimitives.SumOfSquares<float>(hop.Samples) / hop.Samples.Length)
                .Order(),
        ];
        return new ChannelRepairSpec(
            [.. precision.Select((value, i) => i % (size + 1) == 0 ? 0 : (float)(-value * Residual(i / size)))],
            [
                .. Enumerable
                    .Range(0, size)
                    .Select(channel => (float)Math.Sqrt(Residual(channel) * Hop.RateHz / 2 / (HighHz - LowHz))),
            ],
            [
                .. Enumerable
                    .Range(0, size)
                    .Where(channel =>
                        ChannelNames.Key(data.Channels[channel]) is "C3" or "C4"
                        && Residual(channel) > (1 - LeastExplained) * covariance[channel * (size + 1)]
                    ),
            ],
            Math.Sqrt(powers.Length > 0 ? powers[powers.Length / 2] : floor / Ridge)
        );
    }
}
