using Bci.Calibration.Export;
using Bci.Core.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>Temperature scaling: multiplies the log-probabilities by one factor, which keeps their order.</summary>
internal sealed class SharpenedClassifier(ITrainedClassifier inner, double sharpness) : ITrainedClassifier
{
    public const float Floor = 1e-30f;

    public static void Sharpen(ReadOnlySpan<float> probabilities, double sharpness, Span<float> result)
    {
        Span<double> logits = stackalloc double[probabilities.Length];
        for (int k = 0; k < logits.Length; k++)
        {
            logits[k] = sharpness * Math.Log(probabilities[k] + Floor);
        }

        Softmax.ApplyToSingle(logits, result);
    }

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        inner.Predict(features, probabilities);
        Sharpen(probabilities, sharpness, probabilities);
    }

    public string Export(OnnxGraph graph, string features)
    {
        string floored = graph.Node("Add", [inner.Export(graph, features), graph.Constant([Floor])]);
        string logs = graph.Node("Log", [floored]);
        string scaled = graph.Node("Mul", [logs, graph.Constant([(float)sharpness])]);
        return graph.Node("Softmax", [scaled]);
    }
}
