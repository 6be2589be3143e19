using System.Numerics.Tensors;
using Bci.Calibration.Export;

namespace Bci.Calibration.Classifiers;

/// <summary>An average of shallow trees (Viana §4.4): a random forest, or extremely randomised trees.</summary>
/// <param name="Extreme">Draws each threshold at random and uses every row, instead of searching thresholds on a bootstrap sample.</param>
/// <param name="Log2Features">Tries log₂ of the features at each split, instead of their square root.</param>
internal sealed record Forest(int Trees, int Depth, bool Extreme, bool Log2Features = false) : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        var random = new Random(context.Seed);
        int[][] trials = [.. TrialRows.ByClass(examples).SelectMany(ofClass => ofClass)];
        double[] weights = DesignMatrix.BalancedWeights(examples);
        int tried = Math.Max(
            1,
            (int)(Log2Features ? Math.Log2(examples.FeatureCount) : Math.Sqrt(examples.FeatureCount))
        );

        // The bootstrap draws whole trials: drawing overlapping windows would give every tree the same trials.
        return new Trained(
            Depth,
            [
                .. Enumerable
                    .Range(0, Trees)
                    .Select(_ => new DecisionTree(
                        examples,
                        weights,
                        [.. (Extreme ? trials : random.GetItems(trials, trials.Length)).SelectMany(trial => trial)],
                        Depth,
                        tried,
                        Extreme,
                        random
                    )),
            ]
        );
    }

    private sealed class Trained(int depth, DecisionTree[] trees) : ITrainedClassifier
    {
        public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
        {
            probabilities.Clear();
            foreach (DecisionTree tree in trees)
            {
                TensorPrimitives.MultiplyAdd(tree.Shares(features), 1f / trees.Length, probabilities, probabilities);
            }
        }

        // Trees as matrix products, since ONNX's tree operator is not in the standard set. Every split is tested at once;
        // a leaf starts at 1 and loses 1 for each split on its path that went the other way, so only the reached leaf stays above 0.
        public string Export(OnnxGraph graph, string features)
        {
            int leaves = 1 << depth,
                splits = leaves - 1;
            float[] paths = new float[splits * leaves],
                offsets = [.. Enumerable.Repeat(1f, leaves)];
            for (int leaf = 0; leaf < leaves; leaf++)
            {
                for (int node = splits + leaf; node > 0; node = (node - 1) / 2)
                {
                    bool right = node % 2 == 0;
                    paths[((node - 1) / 2 * leaves) + leaf] = right ? 1 : -1;
                    offsets[leaf] -= right ? 1 : 0;
                }
            }

            string tested = graph.Node(
                "Gather",
                [
                    features,
                    graph.Integers([.. trees.SelectMany(tree => tree.Features).Select(feature => (long)feature)]),
                ],
                ("axis", 1)
            );
            float[] thresholds = [.. trees.SelectMany(tree => tree.Thresholds)],
                shares = [.. trees.SelectMany(tree => tree.Leaves).Select(share => share / trees.Length)];
            string wentRight = graph.Node(
                "Reshape",
                [
                    graph.ToFloat(graph.Node("Greater", [tested, graph.Constant(thresholds, thresholds.Length)])),
                    graph.Integers(-1, splits),
                ]
            );
            string reached = graph.Node(
                "Relu",
                [
                    graph.Node(
                        "Gemm",
                        [wentRight, graph.Constant(paths, splits, leaves), graph.Constant(offsets, leaves)]
                    ),
                ]
            );
            long allLeaves = trees.Length * leaves;
            return graph.Node(
                "MatMul",
                [
                    graph.Node("Reshape", [reached, graph.Integers(-1, allLeaves)]),
                    graph.Constant(shares, allLeaves, shares.Length / allLeaves),
                ]
            );
        }
    }
}
