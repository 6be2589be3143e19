using Bci.Core;
using Microsoft.ML.OnnxRuntime;

namespace Bci.Runtime.Inference;

/// <summary>Finds out whether a model's graph is one that we run ourselves, in less time than ONNX Runtime.</summary>
/// <remarks>ONNX Runtime stays the judge: it must give the same answers, or it runs the graph.</remarks>
internal static class DirectGraph
{
    private const float Tolerance = 1e-4f;

    // Of several sizes, since large features saturate the probabilities and would hide a difference.
    private static readonly float[] ProbeSizes = [0.01f, 0.3f, 3];

    /// <returns>What makes a classifier for one thread; null if ONNX Runtime has to run this graph.</returns>
    public static Func<IClassifier>? Find(byte[] onnx, InferenceSession session, int featureCount, int classCount)
    {
        var graph = new NodeList(onnx);
        var input = new NamedRow(session.InputNames[0], featureCount);
        var output = new NamedRow(session.OutputNames[0], classCount);
        if (Create(graph, input, output) is not { } trial)
        {
            return null;
        }

        using var judge = new OnnxClassifier(session, featureCount, classCount);
        return Agree(trial, judge, featureCount, classCount) ? () => Create(graph, input, output)! : null;
    }

    private static IClassifier? Create(NodeList graph, NamedRow input, NamedRow output)
    {
        if (EegNetWeights.From(graph) is not { } net || !SlidingEegNet.Suits(net, input.Width))
        {
            return RowGraph.From(graph, firstNode: 0, input, output);
        }

        var summary = new NamedRow(graph.Nodes[EegNetWeights.NodeCount - 1].Output, net.Outputs);
        RowGraph? head = RowGraph.From(graph, EegNetWeights.NodeCount, summary, output);
        return head is null ? null : new SlidingEegNet(net, head);
    }

    private static bool Agree(IClassifier ours, OnnxClassifier judge, int featureCount, int classCount)
    {
        var random = new Random(1);
        float[] features = new float[featureCount];
        float[] ourAnswer = new float[classCount];
        float[] judgesAnswer = new float[classCount];
        foreach (float size in ProbeSizes)
        {
            for (int i = 0; i < features.Length; i++)
            {
                features[i] = size * ((2 * random.NextSingle()) - 1);
            }

            ours.Predict(features, ourAnswer);
            judge.Predict(features, judgesAnswer);
            for (int k = 0; k < classCount; k++)
            {
                if (!(Math.Abs(ourAnswer[k] - judgesAnswer[k]) <= Tolerance))
                {
                    return false;
                }
            }
        }

        return true;
    }
}
