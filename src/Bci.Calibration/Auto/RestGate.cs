using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Core.Numerics;

namespace Bci.Calibration.Auto;

/// <summary>Multiplies a classifier's logits by the probability of imagery, so that rest gives even odds.</summary>
/// <remarks>
/// Imagery weakens the rhythms on both sides and more on one. The gate reads the first effect and the classifier the
/// second.
/// </remarks>
/// <param name="Gate">Tells <see cref="Imagery"/> from <see cref="Rest"/>.</param>
internal sealed record RestGate(LinearClassifier Classes, LinearClassifier Gate) : ITrainedClassifier
{
    public const int Imagery = 0;
    public const int Rest = 1;

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        Span<double> logits = stackalloc double[probabilities.Length];
        Span<float> gate = stackalloc float[2];
        Classes.GetLogits(features, logits);
        Gate.Predict(features, gate);
        foreach (ref double logit in logits)
        {
            logit *= gate[Imagery];
        }

        Softmax.ApplyToSingle(logits, probabilities);
    }

    public ITrainedClassifier Sharpened(double factor) => this with { Classes = Classes.Scaled(factor) };

    public string Export(OnnxGraph graph, string features)
    {
        string logits = Classes.ExportLogits(graph, features);
        string gate = graph.Node("Softmax", [Gate.ExportLayer(graph, features).Logits]);
        string imagery = graph.Node("Gather", [gate, graph.Integers(Imagery)], ("axis", 1));
        string gated = graph.Node("Mul", [logits, imagery]);
        return graph.Node("Softmax", [gated]);
    }

    internal sealed record Trainer(BayesianAverage Classes, LinearClassifier Gate) : IClassifierTrainer
    {
        public ITrainedClassifier Fit(Examples examples, FitContext context) =>
            new RestGate(Classes.Fit(examples, context), Gate);
    }
}
