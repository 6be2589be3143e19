using System.Numerics.Tensors;
using Bci.Core.Numerics;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Calibration.Training;

/// <summary>Learns how each channel follows from the others, for when it dies in a session.</summary>
internal static class RepairFit
{
    private const double LowHz = 7;
    private const double HighHz = 30;
    private const double Ridge = 1e-3;

    // The hand areas carry the signal, so their neighbours may stand in only if they explain this much of them.
    private const double LeastExplained = 0.8;

    public static ChannelRepairSpec Fit(TrainingSet data)
    {
        int size = data.Channels.Count;
        float[] samples = data.Samples([new BandPassSpec(LowHz, HighHz)], mostSeconds: 120);
        double[] covariance = TrainingSet.Covariance(samples, size);
        double meanVariance = Kernels.Trace<double>(covariance, size) / size;
        double[] precision = new double[size * size];
        new SymmetricEigen(size)
            .Decompose(covariance)
            .Compose(value => 1 / (value + (Ridge * meanVariance)), precision);

        // A row of the precision matrix gives the regression of its channel on the others, and the residual variance.
        float[] regression = new float[size * size];
        float[] residualMicrovolts = new float[size];
        List<int> essential = [];
        for (int channel = 0; channel < size; channel++)
        {
            int row = channel * size;
            double residual = 1 / precision[row + channel];
            for (int other = 0; other < size; other++)
            {
                regression[row + other] = other == channel ? 0 : (float)(-precision[row + other] * residual);
            }

            // White noise spreads its variance up to half the rate, of which only the band counts.
            residualMicrovolts[channel] = (float)Math.Sqrt(residual * Hop.RateHz / 2 / (HighHz - LowHz));
            bool isHandArea = ChannelNames.Key(data.Channels[channel]) is "C3" or "C4";
            if (isHandArea && residual > (1 - LeastExplained) * covariance[row + channel])
            {
                essential.Add(channel);
            }
        }

        double typicalPower = TypicalPower(data.Runs[^1]) ?? meanVariance;
        return new ChannelRepairSpec(regression, residualMicrovolts, [.. essential], Math.Sqrt(typicalPower));
    }

    /// <summary>The median over the unspoiled hops of their mean square, µV².</summary>
    private static double? TypicalPower(Run run)
    {
        IEnumerable<float[]> hops = run.Hops.Where(hop => !hop.Spoiled).Select(hop => hop.Samples);
        double[] powers = [.. hops.Select(hop => (double)TensorPrimitives.SumOfSquares<float>(hop) / hop.Length)];
        return powers.Length > 0 ? Quantiles.Median(powers, QuantileMethod.Higher) : null;
    }
}
