using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Numerics;

namespace Bci.Calibration.Spatial;

/// <summary>Spatial filters whose output power differs most between classes, each class against the rest.</summary>
/// <remarks>
/// With class covariances C_k, their mean C and a ridge ρ, the filters solve (C_k − C)·w = λ·(C + ρI)·w in the
/// subspace where C has signal. The ridge favours filters that pass strong signal, which generalise from few trials.
/// </remarks>
internal static class CommonSpatialPatterns
{
    private const double Ridge = 0.01;
    private const double RankTolerance = 1e-6;

    /// <returns>[filter, channel].</returns>
    public static double[,] Fit(
        IReadOnlyList<(int Label, double Weight, double[] Covariance)> trials,
        int channels,
        int classCount,
        int filtersPerEnd
    )
    {
        double[] overall = new double[channels * channels];
        double[][] means =
        [
            .. Enumerable
                .Range(0, classCount)
                .Select(label => ClassMean([.. trials.Where(trial => trial.Label == label)], channels)),
        ];
        Array.ForEach(means, mean => TensorPrimitives.MultiplyAdd(mean, 1.0 / classCount, overall, overall));

        SymmetricEigen total = new SymmetricEigen(channels).Decompose(overall);
        int rank = total.Values.Count(value => value > RankTolerance * total.Values[0]);
        double floor = Ridge * total.Values.Average();
        double[] whitening = new double[channels * rank];
        for (int i = 0; i < whitening.Length; i++)
        {
            whitening[i] = total.Row(i % rank)[i / rank] / Math.Sqrt(total.Values[i % rank] + floor);
        }

        // With two classes, the second one's filters are the first one's in reverse.
        List<double[]> directions = [];
        int perEnd = classCount == 2 ? filtersPerEnd : Math.Max(1, filtersPerEnd - 1);
        foreach (double[] mean in means.Take(classCount == 2 ? 1 : classCount))
        {
            TensorPrimitives.Subtract<double>(mean, overall, mean);
            SymmetricEigen contrast = new SymmetricEigen(rank).Decompose(
                RiemannianMean.Congruence(whitening, mean, channels)
            );
            directions.AddRange(
                Enumerable
                    .Range(0, rank)
                    .Where(i => i < perEnd || i >= rank - perEnd)
                    .Select(i => contrast.Row(i).ToArray())
            );
        }

        double[,] filters = new double[directions.Count, channels];
        for (int i = 0; i < filters.Length; i++)
        {
            filters[i / channels, i % channels] = TensorPrimitives.Dot<double>(
                directions[i / channels],
                whitening.AsSpan(i % channels * rank, rank)
            );
        }

        return filters;
    }

    // Each trial is scaled to a power of 1, so that a loud one does not decide the patterns.
    private static double[] ClassMean(
        IReadOnlyList<(int Label, double Weight, double[] Covariance)> trials,
        int channels
    )
    {
        if (trials.Count == 0)
        {
            throw new BadInputException(
                "Every trial of one class is spoiled by artifacts, dead channels or missing values. Run 'bci check' on the recording."
            );
        }

        double[] mean = new double[channels * channels];
        double total = trials.Sum(trial => trial.Weight);
        foreach ((_, double weight, double[] covariance) in trials)
        {
            TensorPrimitives.MultiplyAdd(
                covariance,
                weight / total / Kernels.Trace<double>(covariance, channels),
                mean,
                mean
            );
        }

        return mean;
    }
}
