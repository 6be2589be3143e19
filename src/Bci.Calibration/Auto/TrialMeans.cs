using System.Numerics.Tensors;
using Bci.Calibration.Classifiers;

namespace Bci.Calibration.Auto;

/// <summary>Examples as a weighted regression problem with one row a trial: the mean of its windows.</summary>
/// <remarks>The weights balance the classes. Rows and targets are multiplied by their square roots.</remarks>
internal sealed class TrialMeans
{
    public TrialMeans(Examples examples)
    {
        int[][] trials = TrialRows.ByTrial(examples, Enumerable.Range(0, examples.Count));
        double[] windowWeights = DesignMatrix.BalancedWeights(examples with { Weights = null });
        double[] weights = new double[trials.Length];
        Rows = new double[trials.Length][];
        Centre = new double[examples.FeatureCount];
        for (int trial = 0; trial < Count; trial++)
        {
            weights[trial] = trials[trial].Sum(window => windowWeights[window]);
            Rows[trial] = MeanFeatures(examples, trials[trial]);
            TensorPrimitives.MultiplyAdd(Rows[trial], weights[trial] / Count, Centre, Centre);
        }

        for (int trial = 0; trial < Count; trial++)
        {
            TensorPrimitives.Subtract<double>(Rows[trial], Centre, Rows[trial]);
            TensorPrimitives.Multiply(Rows[trial], Math.Sqrt(weights[trial]), Rows[trial]);
        }

        Targets = new double[examples.ClassCount][];
        for (int label = 0; label < Targets.Length; label++)
        {
            Targets[label] = new double[Count];
            for (int trial = 0; trial < Count; trial++)
            {
                int indicator = examples.Labels[trials[trial][0]] == label ? 1 : 0;
                Targets[label][trial] = 2 * Math.Sqrt(weights[trial]) * (indicator - (1.0 / ClassCount));
            }
        }
    }

    /// <summary>[trial][feature], less <see cref="Centre"/>.</summary>
    public double[][] Rows { get; }

    /// <summary>[class][trial]: the centred class indicator, which is ±1 for two classes.</summary>
    public double[][] Targets { get; }

    /// <summary>[feature]: the mean of the class means.</summary>
    public double[] Centre { get; }

    public int Count => Rows.Length;

    public int ClassCount => Targets.Length;

    public int FeatureCount => Centre.Length;

    /// <summary>[trial]: Rows · weights.</summary>
    public double[] Scores(double[] weights) => [.. Rows.Select(row => TensorPrimitives.Dot<double>(row, weights))];

    private static double[] MeanFeatures(Examples examples, int[] windows)
    {
        float[] mean = new float[examples.FeatureCount];
        foreach (int window in windows)
        {
            TensorPrimitives.MultiplyAdd(examples.Features[window], 1f / windows.Length, mean, mean);
        }

        return Array.ConvertAll(mean, value => (double)value);
    }
}
