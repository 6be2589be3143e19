using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;

namespace Bci.Calibration.Networks;

/// <summary>A multilayer perceptron (Viana §4.6), trained with the settings of Table 5.1.</summary>
/// <param name="Hidden">The width of each hidden layer; there may be none.</param>
internal sealed record Mlp(int[] Hidden, Nonlinearity Nonlinearity, int MaxEpochs = 500) : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        var random = new Random(context.Seed);
        int[] widths = [examples.FeatureCount, .. Hidden, examples.ClassCount];
        Dense[] dense = [.. widths.Zip(widths.Skip(1), (inputs, outputs) => new Dense(inputs, outputs, random))];
        List<Layer> layers = [];
        foreach (Dense hidden in dense[..^1])
        {
            layers.Add(hidden);
            layers.Add(new Activation(Nonlinearity, hidden.Outputs));
        }

        var network = new Network(examples.FeatureCount, [.. layers, dense[^1]]);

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
            string hidden = features;
            foreach (Dense layer in dense[..^1])
            {
                hidden = graph.Node(nonlinearity.ToString(), [layer.Export(graph, hidden)]);
            }

            return graph.Node("Softmax", [dense[^1].Export(graph, hidden)]);
        }
    }
}
