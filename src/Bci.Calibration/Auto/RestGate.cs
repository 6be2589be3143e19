using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Core.Numerics;

namespace Bci.Calibration.Auto;

/// <summary>Scales a classifier's scores by the probability that the person is imagining anything, so that rest gives even odds.</summary>
/// <remarks>Imagery weakens the rhythms on both sides and more on one, so the two questions draw on different evidence.</remarks>
/// <param name="Gate">Its class 0 is imagery and its class 1 rest.</param>
internal sealed record RestGate(LinearClassifier Classes, LinearClassifier Gate) : ITrainedClassifier
{
    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        Span<double> logits = stackalloc double[probabilities.Length];
        Span<float> imagining = stackalloc float[2];
        Classes.GetLogits(features, logits);
        Gate.Predict(features, imagining);
        foreach (ref double logit in logits)
        {
            logit *= imagining[0];
        }

        Softmax.ApplyToSingle(logits, probabilities);
    }

    public ITrainedClassifier Sharpened(double factor) => this with { Classes = Classes.Scaled(factor) };

    public string Export(OnnxGraph graph, string features)
    {
        string logits = Classes.ExportLogits(graph, features);
        string imagining = graph.Node("Gather", [Gate.Export(graph, features), graph.Integers(0)], ("axis", 1));
        return graph.Node("Softmax", [graph.Node("Mul", [logits, imagining])]);
    }

    internal sealed record Trainer(IClassifierTrainer Classes, LinearClassifier Gate) : IClassifierTrainer
    {
        public ITrainedClassifier Fit(Examples examples, FitContext context) =>
            new RestGate((LinearClassifier)Classes.Fit(examples, context), Gate);
    }
}
