using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Core;
using Bci.Runtime.Inference;

namespace Bci.Calibration.Tests.Classifiers;

/// <summary>Overlapping classes of six features, from a generator that scikit_learn_reference.py repeats.</summary>
internal static class Clouds
{
    /// <summary>Class k stands out in feature k alone. Every row is a trial of its own.</summary>
    public static Examples Draw(int rows, int classes, uint state)
    {
        float[][] features = new float[rows][];
        int[] labels = new int[rows];
        for (int row = 0; row < rows; row++)
        {
            labels[row] = row % classes;
            features[row] = new float[6];
            for (int column = 0; column < 6; column++)
            {
                features[row][column] = Next(telling: column == labels[row]);
            }
        }

        return new Examples(features, labels, [.. Enumerable.Range(0, rows)], classes);

        // The sum of twelve uniform values is nearly normal.
        float Next(bool telling)
        {
            double noise = 0;
            for (int i = 0; i < 12; i++)
            {
                state = (state * 1664525) + 1013904223;
                noise += (state / 4294967296.0) - 0.5;
            }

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
