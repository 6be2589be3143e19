using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Core;
using Bci.Runtime.Inference;

namespace Bci.Calibration.Tests.Classifiers;

/// <summary>Overlapping classes of six features, from a generator simple enough for scikit_learn_reference.py to repeat.</summary>
internal static class Clouds
{
    /// <summary>Class k stands out in feature k alone. Every row is a trial of its own.</summary>
    public static Examples Draw(int rows, int classes, uint state)
    {
        int[] all = [.. Enumerable.Range(0, rows)];
        return new Examples(
            [.. all.Select(row => Enumerable.Range(0, 6).Select(column => Next(column == row % classes)).ToArray())],
            [.. all.Select(row => row % classes)],
            all,
            classes
        );

        float Next(bool telling)
        {
            double noise = Enumerable
                .Range(0, 12)
                .Sum(_ => ((state = (state * 1664525) + 1013904223) / 4294967296.0) - 0.5);
            return (float)(telling ? (1.3 * noise) + 1.5 : noise);
        }
    }

    /// <summary>[row, class].</summary>
    public static float[] Probabilities(this IClassifier classifier, Examples examples)
    {
        float[] all = new float[examples.Count * examples.ClassCount];
        for (int row = 0; row < examples.Count; row++)
        {
            classifier.Predict(examples.Features[row], all.AsSpan(row * examples.ClassCount, examples.ClassCount));
        }

        return all;
    }

    public static double Accuracy(this IClassifier classifier, Examples examples) =>
        classifier
            .Probabilities(examples)
            .Chunk(examples.ClassCount)
            .Zip(examples.Labels)
            .Average(row => Array.IndexOf(row.First, row.First.Max()) == row.Second ? 1 : 0);

    public static byte[] ToOnnx(this ITrainedClassifier classifier, Examples examples)
    {
        var graph = new OnnxGraph();
        return graph.ToModel(classifier.Export(graph, OnnxGraph.InputName), examples.FeatureCount, examples.ClassCount);
    }

    public static void AssertOnnxRuntimeAgrees(this ITrainedClassifier classifier, Examples examples)
    {
        using var session = OnnxSessions.Open(classifier.ToOnnx(examples), "export");
        using var exported = new OnnxClassifier(session, examples.FeatureCount, examples.ClassCount);
        float[] expected = classifier.Probabilities(examples);
        Assert.All(expected.Chunk(examples.ClassCount), row => Assert.Equal(1, row.Sum(), 1e-5));
        Assert.InRange(
            expected.Zip(exported.Probabilities(examples)).Max(pair => Math.Abs(pair.First - pair.Second)),
            0,
            1e-5
        );
    }
}
