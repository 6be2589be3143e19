using Bci.Calibration.Export;
using Bci.Core.Numerics;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Classifiers;

/// <summary>Gaussian naive Bayes (Viana §4.5) with equal priors: within a class, each feature is normal and independent of the others.</summary>
internal sealed record NaiveBayes : IClassifierTrainer
{
    // Added to every variance, as a share of the largest, so that a constant feature divides nothing by zero.
    private const double Smoothing = 1e-9;

    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        int width = examples.FeatureCount;
        double floor =
            Smoothing
            * Math.Max(
                1e-20,
                Enumerable
                    .Range(0, width)
                    .Max(j => examples.Features.Select(row => (double)row[j]).PopulationVariance())
            );
        double[] means = new double[examples.ClassCount * width],
            weights = new double[means.Length],
            offsets = new double[examples.ClassCount];
        double[] rowWeights = DesignMatrix.BalancedWeights(examples);
        for (int k = 0; k < examples.ClassCount; k++)
        {
            int[] rows = [.. Enumerable.Range(0, examples.Count).Where(row => examples.Labels[row] == k)];
            double total = rows.Sum(row => rowWeights[row]);
            for (int j = 0; j < width; j++)
            {
                double mean = rows.Sum(row => rowWeights[row] * examples.Features[row][j]) / total;
                double variance =
                    floor
                    + (
                        rows.Sum(row =>
                            rowWeights[row] * (examples.Features[row][j] - mean) * (examples.Features[row][j] - mean)
                        ) / total
                    );
                (means[(k * width) + j], weights[(k * width) + j]) = (mean, -0.5 / variance);
                offsets[k] -= 0.5 * Math.Log(variance);
            }
        }

        return new Trained(means, weights, offsets);
    }

    /// <summary>score[k] = offset[k] + Σⱼ weight[k, j]·(x[j] − mean[k, j])², in double because the sum grows with the features.</summary>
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
            long classes = offsets.Length,
                width = means.Length / classes;
            string deviations = graph.Node(
                "Sub",
                [
                    graph.Node("Unsqueeze", [graph.ToDouble(features), graph.Integers(1)]),
                    graph.Constant(means, classes, width),
                ]
            );
            string terms = graph.Node(
                "Mul",
                [graph.Node("Mul", [deviations, deviations]), graph.Constant(weights, classes, width)]
            );
            string scores = graph.Node(
                "Add",
                [graph.Node("ReduceSum", [terms, graph.Integers(2)], ("keepdims", 0)), graph.Constant(offsets, classes)]
            );
            return graph.ToFloat(graph.Node("Softmax", [scores]));
        }
    }
}
