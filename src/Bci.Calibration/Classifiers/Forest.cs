using System.Numerics.Tensors;
using Bci.Calibration.Export;

namespace Bci.Calibration.Classifiers;

/// <summary>An average of shallow trees (Viana §4.4): a random forest, or extremely randomised trees.</summary>
/// <param name="Extreme">Random thresholds on all rows, instead of the best thresholds on a bootstrap sample.</param>
/// <param name="Log2Features">Tries log₂ of the features at each split, instead of their square root.</param>
internal sealed record Forest(int Trees, int Depth, bool Extreme, bool Log2Features = false) : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        var random = new Random(context.Seed);
        int[][] trials = TrialRows.SortedByClass(examples);
        double tried = Log2Features ? Math.Log2(examples.FeatureCount) : Math.Sqrt(examples.FeatureCount);
        var grower = new TreeGrower(examples, Depth, Math.Max(1, (int)tried), Extreme, random);
        var trees = new DecisionTree[Trees];
        for (int i = 0; i < trees.Length; i++)
        {
            // The bootstrap draws whole trials: drawing overlapping windows would give every tree the same trials.
            int[][] sample = Extreme ? trials : random.GetItems(trials, trials.Length);
            trees[i] = grower.Grow([.. sample.SelectMany(trial => trial)]);
        }

        return new Trained(Depth, trees);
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

        // Trees as matrix products, since ONNX's tree operator is not in the standard set. Every split is tested at
        // once. A leaf starts at 1 and loses 1 for each split on its path that went the other way, so only the leaf
        // that is reached stays above 0.
        public string Export(OnnxGraph graph, string features)
        {
            int leaves = 1 << depth;
            int splits = leaves - 1;
            long[] testedFeatures = [.. trees.SelectMany(tree => tree.Features)];
            float[] thresholds = [.. trees.SelectMany(tree => tree.Thresholds)];
            string tested = graph.Node("Gather", [features, graph.Integers(testedFeatures)], ("axis", 1));
            string greater = graph.Node("Greater", [tested, graph.Constant(thresholds, thresholds.Length)]);
            string wentRight = graph.Node("Reshape", [graph.ToFloat(greater), graph.Integers(-1, splits)]);

            (float[] paths, float[] offsets) = Paths(leaves);
            string pathMatrix = graph.Constant(paths, splits, leaves);
            string matches = graph.Node("Gemm", [wentRight, pathMatrix, graph.Constant(offsets, leaves)]);
            string reached = graph.Node("Relu", [matches]);

            long allLeaves = trees.Length * leaves;
            float[] shares = [.. trees.SelectMany(tree => tree.Leaves).Select(share => share / trees.Length)];
            string allReached = graph.Node("Reshape", [reached, graph.Integers(-1, allLeaves)]);
            return graph.Node("MatMul", [allReached, graph.Constant(shares, allLeaves, shares.Length / allLeaves)]);
        }

        /// <returns>[split, leaf]: 1 where the path turns right, −1 where left. [leaf]: 1 less its rights.</returns>
        private static (float[] Paths, float[] Offsets) Paths(int leaves)
        {
            int splits = leaves - 1;
            float[] paths = new float[splits * leaves];
            float[] offsets = [.. Enumerable.Repeat(1f, leaves)];
            for (int leaf = 0; leaf < leaves; leaf++)
            {
                int node = splits + leaf;
                while (node > 0)
                {
                    int parent = (node - 1) / 2;
                    bool isRightChild = node % 2 == 0;
                    paths[(parent * leaves) + leaf] = isRightChild ? 1 : -1;
                    offsets[leaf] -= isRightChild ? 1 : 0;
                    node = parent;
                }
            }

            return (paths, offsets);
        }
    }
}
