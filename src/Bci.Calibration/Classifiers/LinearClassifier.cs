using System.Numerics.Tensors;
using Bci.Calibration.Export;
using Bci.Core.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>softmax(Weights · features + Bias).</summary>
/// <param name="Weights">[class, feature].</param>
internal sealed record LinearClassifier(double[] Weights, double[] Bias) : ITrainedClassifier
{
    public int FeatureCount => Weights.Length / Bias.Length;

    public LinearClassifier Scaled(double factor) =>
        new(Array.ConvertAll(Weights, weight => weight * factor), Array.ConvertAll(Bias, bias => bias * factor));

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        Span<double> logits = stackalloc double[Bias.Length];
        GetLogits(features, logits);
        Softmax.ApplyToSingle(logits, probabilities);
    }

    public void GetLogits(ReadOnlySpan<float> features, Span<double> logits)
    {
        const int Piece = 256;
        Span<double> wide = stackalloc double[Piece];
        Bias.CopyTo(logits);
        for (int at = 0; at < features.Length; at += Piece)
        {
            int count = Math.Min(Piece, features.Length - at);
            TensorPrimitives.ConvertTruncating(features.Slice(at, count), wide);
            for (int k = 0; k < logits.Length; k++)
            {
                logits[k] += TensorPrimitives.Dot(Weights.AsSpan((k * features.Length) + at, count), wide[..count]);
            }
        }
    }

    public ITrainedClassifier Sharpened(double factor) => Scaled(factor);

    public string Export(OnnxGraph graph, string features) => graph.Node("Softmax", [ExportLogits(graph, features)]);

    /// <summary>Adds the layer that scores the model's classes. If it reads the input, the metadata names it.</summary>
    public string ExportLogits(OnnxGraph graph, string features)
    {
        (string logits, string weights, string bias) = ExportLayer(graph, features);
        if (features == OnnxGraph.InputName)
        {
            graph.AddMetadata(LinearLayer.WeightsKey, weights);
            graph.AddMetadata(LinearLayer.BiasKey, bias);
        }

        return logits;
    }

    /// <summary>Adds the layer and leaves the metadata alone.</summary>
    /// <returns>The names of its tensors.</returns>
    public (string Logits, string Weights, string Bias) ExportLayer(OnnxGraph graph, string features)
    {
        string weights = graph.Constant(Array.ConvertAll(Weights, weight => (float)weight), Bias.Length, FeatureCount);
        string bias = graph.Constant(Array.ConvertAll(Bias, value => (float)value), Bias.Length);
        string logits = graph.Node("Gemm", [features, weights, bias], ("transB", 1));
        return (logits, weights, bias);
    }
}
