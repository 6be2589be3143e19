using System.Numerics.Tensors;
using Bci.Calibration.Export;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Classifiers;

/// <summary>Gives a classifier z-scores (Viana, eq. 5.2), by the statistics of its training examples.</summary>
internal sealed record Standardised(IClassifierTrainer Inner) : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        float[] means = new float[examples.FeatureCount];
        float[] scales = new float[means.Length];
        for (int j = 0; j < means.Length; j++)
        {
            double[] values = Array.ConvertAll(examples.Features, row => (double)row[j]);
            double mean = ArrayStatistics.Mean(values);
            double deviation = ArrayStatistics.PopulationStandardDeviation(values);
            means[j] = (float)mean;
            scales[j] = (float)DesignMatrix.ScaleOf(mean, deviation);
        }

        float[][] scores = Array.ConvertAll(examples.Features, row => Score(row, means, scales, new float[row.Length]));
        return new Trained(means, scales, Inner.Fit(examples with { Features = scores }, context));
    }

    private static float[] Score(ReadOnlySpan<float> features, float[] means, float[] scales, float[] scores)
    {
        TensorPrimitives.Subtract(features, means, scores);
        TensorPrimitives.Multiply(scores, scales, scores);
        return scores;
    }

    private sealed class Trained(float[] means, float[] scales, ITrainedClassifier inner) : ITrainedClassifier
    {
        private readonly float[] _scores = new float[means.Length];

        public void Predict(ReadOnlySpan<float> features, Span<float> probabilities) =>
            inner.Predict(Score(features, means, scales, _scores), probabilities);

        public string Export(OnnxGraph graph, string features)
        {
            string centred = graph.Node("Sub", [features, graph.Constant(means, means.Length)]);
            string scores = graph.Node("Mul", [centred, graph.Constant(scales, scales.Length)]);
            return inner.Export(graph, scores);
        }
    }
}
