using Bci.Calibration.Export;
using Bci.Core.Numerics;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Classifiers;

/// <summary>Gaussian naive Bayes (Viana §4.5) with equal priors.</summary>
internal sealed record NaiveBayes : IClassifierTrainer
{
    // Added to every variance, as a share of the largest, so that a constant feature divides nothing by zero.
    private const double Smoothing = 1e-9;

    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        int width = examples.FeatureCount;
        double largestVariance = Enumerable.Range(0, width).Max(feature => Variance(examples, feature));
        double floor = Smoothing * Math.Max(1e-20, largestVariance);
        double[] means = new double[examples.ClassCount * width];
        double[] weights = new double[means.Length];
        double[] offsets = new double[examples.ClassCount];
        double[] rowWeights = DesignMatrix.BalancedWeights(examples);
        for (int k = 0; k < examples.ClassCount; k++)
        {
            int[] rows = [.. Enumerable.Range(0, examples.Count).Where(row => examples.Labels[row] == k)];
            double total = rows.Sum(row => rowWeights[row]);
            for (int j = 0; j < width; j++)
            {
                double mean = rows.Sum(row => rowWeights[row] * examples.Features[row][j]) / total;
                double squares = 0;
                foreach (int row in rows)
                {
                    double deviation = examples.Features[row][j] - mean;
                    squares += rowWeights[row] * deviation * deviation;
                }

                double variance = floor + (squares / total);
                means[(k * width) + j] = mean;
                weights[(k * width) + j] = -0.5 / variance;
                offsets[k] -= 0.5 * Math.Log(variance);
            }
        }

        return new Trained(means, weights, offsets);
    }

    private static double Variance(Examples examples, int feature) =>
        examples.Features.Select(row => (double)row[feature]).PopulationVariance();

    /// <summary>score[k] = offset[k] + Σⱼ weight[k, j]·(x[j] − mean[k, j])².</summary>
    /// <remarks>In double, because the sum grows with the number of features.</remarks>
    private sealed class Trained(double[] means, double[] weights, double[] offsets) : ITrainedClassifier
    {
        public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
        {
            Span<double> scores = stackalloc double[offsets.Length];
            offsets.CopyTo(scores);
            for (int i = 0; i < means.Length; i++)
            {
                double deviation = features[i % features.Length] - means[i];
                scores[i / features.Length] += weights[i] * deviation * deviation;
            }

            Softmax.ApplyToSingle(scores, probabilities);
        }

        public string Export(OnnxGraph graph, string features)
        {
            long classes = offsets.Length;
            long width = means.Length / classes;
            string rows = graph.Node("Unsqueeze", [graph.ToDouble(features), graph.Integers(1)]);
            string deviations = graph.Node("Sub", [rows, graph.Constant(means, classes, width)]);
            string squares = graph.Node("Mul", [deviations, deviations]);
            string terms = graph.Node("Mul", [squares, graph.Constant(weights, classes, width)]);
            string sums = graph.Node("ReduceSum", [terms, graph.Integers(2)], ("keepdims", 0));
            string scores = graph.Node("Add", [sums, graph.Constant(offsets, classes)]);
            return graph.ToFloat(graph.Node("Softmax", [scores]));
        }
    }
}
