using System.Numerics.Tensors;
using Bci.Calibration.Population;

namespace Bci.Calibration.Auto;

/// <summary>How the mean features of imagery differ from those of rest, and how far that can be believed.</summary>
internal sealed class MeanDifference
{
    // The least share that is kept of what no other data explains.
    private const double LeastOwnShare = 0.2;

    // The expected squared length of the error in the difference.
    private readonly double _noise;

    /// <param name="imagery">[trial][window][feature].</param>
    /// <param name="rest">Likewise.</param>
    public MeanDifference(IReadOnlyList<float[][]> imagery, IReadOnlyList<float[][]> rest)
    {
        (double[] imageryMean, double imageryNoise) = MeanOfTrials(imagery);
        (double[] restMean, double restNoise) = MeanOfTrials(rest);
        Pattern = Directions.Plus(imageryMean, -1, restMean);
        Midpoint = Directions.Plus(restMean, 0.5, Pattern);
        _noise = imageryNoise + restNoise;
    }

    /// <summary>[feature].</summary>
    public double[] Pattern { get; }

    /// <summary>[feature].</summary>
    public double[] Midpoint { get; }

    /// <summary>The James-Stein estimate: what other data explains is kept, and the remainder is shrunk.</summary>
    /// <remarks>A direction that the person's trials do not show gets no weight.</remarks>
    /// <param name="expected">Directions of length 1, from other people, days or models.</param>
    public double[] ShrunkTowards(IEnumerable<double[]> expected)
    {
        double[] remainder = Pattern;
        List<double[]> unused = [.. expected];
        while (unused.Count > 0)
        {
            double[] best = unused.MaxBy(direction => TensorPrimitives.Dot<double>(direction, remainder))!;
            double agreement = Math.Max(0, TensorPrimitives.Dot<double>(best, remainder));
            remainder = Directions.Plus(remainder, -agreement, best);
            unused.Remove(best);
        }

        double squaredLength = Math.Max(TensorPrimitives.SumOfSquares<double>(remainder), 1e-12);
        double ownShare = Math.Max(LeastOwnShare, 1 - (_noise / squaredLength));
        return Directions.Plus(Pattern, ownShare - 1, remainder);
    }

    /// <returns>The mean over windows, and its squared standard error with trials as the independent units.</returns>
    private static (double[] Mean, double Noise) MeanOfTrials(IReadOnlyList<float[][]> trials)
    {
        float[][] windows = [.. trials.SelectMany(trial => trial)];
        float[] mean = WindowScatter.Mean(windows);
        double noise = 0;
        foreach (float[][] trial in trials)
        {
            double share = (double)trial.Length / windows.Length;
            noise += Math.Pow(share * TensorPrimitives.Distance<float>(WindowScatter.Mean(trial), mean), 2);
        }

        double unbiased = noise * trials.Count / Math.Max(1, trials.Count - 1);
        return (Array.ConvertAll(mean, value => (double)value), unbiased);
    }
}
