using System.Numerics.Tensors;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Core.Numerics;

namespace Bci.Calibration.Auto;

/// <summary>Imagery against two kinds of rest. A window counts as imagery only as far as it is unlike both.</summary>
/// <remarks>
/// A rest trial shares the attention of an imagery trial, and a pause has the blinks and small movements. One linear
/// classifier against both does worse on each. The score is a soft minimum of the two, faded towards that of rest in
/// windows whose features are unusually large, as they are in a burst.
/// </remarks>
/// <param name="AgainstRest">Its two logits are opposite, and have a standard deviation of about 1.</param>
/// <param name="AgainstPauses">Likewise. Where there were no pauses to learn from, it is the same classifier.</param>
/// <param name="Imagery">The index of the movement among the two classes.</param>
/// <param name="UsualLength">The median length of the feature vector.</param>
internal sealed record SwitchClassifier(
    LinearClassifier AgainstRest,
    LinearClassifier AgainstPauses,
    int Imagery,
    double UsualLength,
    double Gain = 1
) : ITrainedClassifier
{
    private const double BurstExponent = 3;
    private const double RestScore = -0.5;

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        Span<double> logits = stackalloc double[2];
        AgainstRest.GetLogits(features, logits);
        double first = logits[Imagery];
        AgainstPauses.GetLogits(features, logits);
        double second = logits[Imagery];

        // −½·log of the mean of exp(−2·first) and exp(−2·second).
        double score = first + ((Math.Log(2) - Softplus(2 * (first - second))) / 2);
        double trust = Math.Pow(UsualLength / Math.Max(UsualLength, TensorPrimitives.Norm(features)), BurstExponent);
        logits[Imagery] = Gain * (RestScore + (trust * (score - RestScore)));
        logits[1 - Imagery] = 0;
        Softmax.ApplyToSingle(logits, probabilities);
    }

    public ITrainedClassifier Sharpened(double factor) => this with { Gain = Gain * factor };

    public string Export(OnnxGraph graph, string features)
    {
        string first = ImageryLogit(AgainstRest.ExportLogits(graph, features));
        string second = ImageryLogit(AgainstPauses.ExportLayer(graph, features).Logits);
        string excess = graph.Node("Softplus", [With("Mul", graph.Node("Sub", [first, second]), 2)]);
        string lower = graph.Node("Sub", [first, With("Mul", excess, 0.5)]);
        string aboveRest = With("Add", lower, (Math.Log(2) / 2) - RestScore);

        string length = graph.Node("ReduceL2", [features], ("axes", new long[] { 1 }));
        string trust = With("Pow", With("Div", With("Max", length, UsualLength), UsualLength), -BurstExponent);
        string score = With("Add", graph.Node("Mul", [aboveRest, trust]), RestScore);

        float[] gains = new float[2];
        gains[Imagery] = (float)Gain;
        return graph.Node("Softmax", [graph.Node("Mul", [score, graph.Constant(gains, 2)])]);

        string ImageryLogit(string logits) => graph.Node("Gather", [logits, graph.Integers(Imagery)], ("axis", 1));

        string With(string operation, string tensor, double constant) =>
            graph.Node(operation, [tensor, graph.Constant([(float)constant])]);
    }

    // log(1 + eˣ), without overflow.
    private static double Softplus(double x) => Math.Max(x, 0) + Math.Log(1 + Math.Exp(-Math.Abs(x)));
}
