using System.Numerics.Tensors;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Core.Numerics;

namespace Bci.Calibration.Auto;

/// <summary>Takes the class from one classifier, and most of the confidence from another that detects imagery.</summary>
/// <remarks>
/// logits = Gain · softplus(2·g) · z / √(1 + mean z²), for class logits z and the gate's logit g. Imagery weakens the
/// rhythms on both sides and more on one. The first effect is the larger, so z saturates and g does not.
/// </remarks>
/// <param name="Classes">Its logits sum to zero and have a standard deviation of about 1.</param>
/// <param name="Gate">Likewise; its first class is imagery and its second rest.</param>
internal sealed record RestGate(LinearClassifier Classes, LinearClassifier Gate, double Gain = 1) : ITrainedClassifier
{
    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        Span<double> logits = stackalloc double[probabilities.Length];
        Span<double> gate = stackalloc double[2];
        Classes.GetLogits(features, logits);
        Gate.GetLogits(features, gate);
        double size = Math.Sqrt(1 + (TensorPrimitives.SumOfSquares<double>(logits) / logits.Length));
        TensorPrimitives.Multiply(logits, Gain * Softplus.Of(2 * gate[0]) / size, logits);
        Softmax.ApplyToSingle(logits, probabilities);
    }

    public ITrainedClassifier Sharpened(double factor) => this with { Gain = Gain * factor };

    public string Export(OnnxGraph graph, string features)
    {
        string logits = Classes.ExportLogits(graph, features);
        string meanSquare = graph.Node("ReduceMean", [graph.Node("Mul", [logits, logits])], ("axes", new long[] { 1 }));
        string size = graph.Node("Sqrt", [graph.Node("Add", [meanSquare, graph.Constant([1f])])]);
        string gate = Gate.Scaled(2).ExportLayer(graph, features).Logits;
        string imagery = graph.Node("Softplus", [graph.Node("Gather", [gate, graph.Integers(0)], ("axis", 1))]);
        string factor = graph.Node("Div", [graph.Node("Mul", [imagery, graph.Constant([(float)Gain])]), size]);
        return graph.Node("Softmax", [graph.Node("Mul", [logits, factor])]);
    }
}
