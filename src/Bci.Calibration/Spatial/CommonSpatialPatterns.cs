using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Numerics;

namespace Bci.Calibration.Spatial;

/// <param name="Covariance">[channel, channel].</param>
internal sealed record TrialCovariance(int Label, double Weight, double[] Covariance);

/// <summary>Spatial filters whose output power differs most between classes, each class against the rest.</summary>
/// <remarks>
/// With class covariances C_k, their mean C and a ridge ρ, the filters solve (C_k − C)·w = λ·(C + ρI)·w in the
/// subspace where C has signal. The ridge favours filters that pass strong signal, which generalise from few trials.
/// </remarks>
internal static class CommonSpatialPatterns
{
    private const double Ridge = 0.04;
    private const double RankTolerance = 1e-6;

    /// <returns>[filter, channel].</returns>
    public static double[,] Fit(IReadOnlyList<TrialCovariance> trials, int channels, int classCount, int filtersPerEnd)
    {
        double[][] means = new double[classCount][];
        double[] overall = new double[channels * channels];
        for (int label = 0; label < classCount; label++)
        {
            means[label] = ClassMean([.. trials.Where(trial => trial.Label == label)], channels);
            TensorPrimitives.MultiplyAdd(means[label], 1.0 / classCount, overall, overall);
        }

        double[] whitening = Whitening(overall, channels);
        int rank = whitening.Length / channels;

        // With two classes, the second one's filters are the first one's in reverse.
        int contrasts = classCount == 2 ? 1 : classCount;
        int perEnd = classCount == 2 ? filtersPerEnd : Math.Max(1, filtersPerEnd - 1);
        List<double[]> directions = [];
        foreach (double[] mean in means.Take(contrasts))
        {
            TensorPrimitives.Subtract<double>(mean, overall, mean);
            double[] whitened = RiemannianMean.Congruence(whitening, mean, channels);
            SymmetricEigen contrast = new SymmetricEigen(rank).Decompose(whitened);
            for (int i = 0; i < rank; i++)
            {
                if (i < perEnd || i >= rank - perEnd)
                {
                    directions.Add(contrast.Row(i).ToArray());
                }
            }
        }

        double[,] filters = new double[directions.Count, channels];
        for (int filter = 0; filter < directions.Count; filter++)
        {
            for (int channel = 0; channel < channels; channel++)
            {
                Span<double> loadings = whitening.AsSpan(channel * rank, rank);
                filters[filter, channel] = TensorPrimitives.Dot<double>(directions[filter], loadings);
            }
        }

        return filters;
    }

    /// <summary>[channel, component]: whitens C + ρI within the subspace where C has signal.</summary>
    private static double[] Whitening(double[] covariance, int channels)
    {
        SymmetricEigen eigen = new SymmetricEigen(channels).Decompose(covariance);
        int rank = eigen.Values.Count(value => value > RankTolerance * eigen.Values[0]);
        double ridge = Ridge * eigen.Values.Average();
        double[] whitening = new double[channels * rank];
        for (int component = 0; component < rank; component++)
        {
            double deviation = Math.Sqrt(eigen.Values[component] + ridge);
            for (int channel = 0; channel < channels; channel++)
            {
                whitening[(channel * rank) + component] = eigen.Row(component)[channel] / deviation;
            }
        }

        return whitening;
    }

    // Each trial is scaled to a trace of 1, so that one of high power does not decide the patterns.
    private static double[] ClassMean(TrialCovariance[] trials, int channels)
    {
        if (trials.Length == 0)
        {
            throw new BadInputException(
                "Every trial of one class is spoiled by artifacts, dead channels or missing values. "
                    + "Run 'bci check' on the recording."
            );
        }

        double[] mean = new double[channels * channels];
        double totalWeight = trials.Sum(trial => trial.Weight);
        foreach (TrialCovariance trial in trials)
        {
            double trace = Kernels.Trace<double>(trial.Covariance, channels);
            TensorPrimitives.MultiplyAdd(trial.Covariance, trial.Weight / totalWeight / trace, mean, mean);
        }

        return mean;
    }
}
