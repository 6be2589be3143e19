using System.Numerics.Tensors;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Core.Numerics;

namespace Bci.Calibration.Auto;

/// <summary>Multiplies a classifier's logits by the probability of imagery, so that rest gives even odds.</summary>
/// <remarks>
/// logits = Gain · P(imagery) · z / √(1 + mean z²), for class logits z. Imagery weakens the rhythms on both sides and
/// more on one. The gate reads the first effect. The second is weaker, so z saturates, lest it outvote the gate.
/// </remarks>
/// <param name="Classes">Its logits sum to zero and have a standard deviation of about 1.</param>
/// <param name="Gate">Likewise; its first class is imagery and its second rest.</param>
internal sealed record RestGate(LinearClassifier Classes, LinearClassifier Gate, double Gain = 1) : ITrainedClassifier
{
    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        Span<double> logits = stackalloc double[probabilities.Length];
        Span<float> gate = stackalloc float[2];
        Classes.GetLogits(features, logits);
        Gate.Predict(features, gate);
        double size = Math.Sqrt(1 + (TensorPrimitives.SumOfSquares<double>(logits) / logits.Length));
        TensorPrimitives.Multiply(logits, Gain * gate[0] / size, logits);
        Softmax.ApplyToSingle(logits, probabilities);
    }

    public ITrainedClassifier Sharpened(double factor) => this with { Gain = Gain * factor };

    public string Export(OnnxGraph graph, string features)
    {
        string logits = Classes.ExportLogits(graph, features);
        string meanSquare = graph.Node("ReduceMean", [graph.Node("Mul", [logits, logits])], ("axes", new long[] { 1 }));
        string size = graph.Node("Sqrt", [graph.Node("Add", [meanSquare, graph.Constant([1f])])]);
        string gate = graph.Node("Softmax", [Gate.ExportLayer(graph, features).Logits]);
        string imagery = graph.Node("Gather", [gate, graph.Integers(0)], ("axis", 1));
        string factor = graph.Node("Div", [graph.Node("Mul", [imagery, graph.Constant([(float)Gain])]), size]);
        return graph.Node("Softmax", [graph.Node("Mul", [logits, factor])]);
    }
}
