using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;

namespace Bci.Calibration.Networks;

/// <summary>A multilayer perceptron (Viana §4.6), trained as Table 5.1 says: Adam at 0.001, a quarter held back, a patience of 50.</summary>
/// <param name="Hidden">The width of each hidden layer; there may be none.</param>
internal sealed record Mlp(int[] Hidden, Nonlinearity Nonlinearity, int MaxEpochs = 500) : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        var random = new Random(context.Seed);
        int[] widths = [examples.FeatureCount, .. Hidden, examples.ClassCount];
        Dense[] dense = [.. widths.Zip(widths.Skip(1), (inputs, outputs) => new Dense(inputs, outputs, random))];
        var network = new Network(
            widths[0],
            [
                .. dense[..^1].SelectMany(layer => new Layer[] { layer, new Activation(Nonlinearity, layer.Outputs) }),
                dense[^1],
            ]
        );

        // An epoch of a few dozen trials would be a single step, so each trial gives more windows where there are few.
        int windowsPerTrial = Math.Clamp(256 / examples.Trials.Distinct().Count(), 1, 8);
        new EarlyStopping(HeldBack: 0.25, Patience: 50, MaxEpochs, windowsPerTrial).Run(network, examples, context);
        return new Trained(network, dense, Nonlinearity);
    }

    private sealed class Trained(Network network, Dense[] dense, Nonlinearity nonlinearity) : ITrainedClassifier
    {
        public void Predict(ReadOnlySpan<float> features, Span<float> probabilities) =>
            network.Predict(features, probabilities);

        public string Export(OnnxGraph graph, string features)
        {
            string hidden = dense[..^1]
                .Aggregate(features, (input, layer) =>
                    graph.Node(nonlinearity.ToString(), [layer.Export(graph, input)])
                );
            return graph.Node("Softmax", [dense[^1].Export(graph, hidden)]);
        }
    }
}
