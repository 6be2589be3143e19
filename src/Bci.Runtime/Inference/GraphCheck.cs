using Bci.Core;
using Microsoft.ML.OnnxRuntime;

namespace Bci.Runtime.Inference;

/// <summary>Refuses a graph that ONNX Runtime loads but that cannot classify, before it gives any command.</summary>
internal static class GraphCheck
{
    private const float Rounding = 1e-3f;

    /// <param name="name">What messages call the model.</param>
    public static void Require(
        ReadOnlySpan<byte> onnx,
        InferenceSession session,
        ModelDescription model,
        int featureCount,
        string name
    )
    {
        try
        {
            bool isImported = model.Calibration is null;
            new GraphWeights(allowsInfiniteScalars: isImported).RequireFinite(onnx);
            RequireProbabilities(session, featureCount, model.Classes.Count);
        }
        catch (Exception cause) when (cause is InvalidDataException or OnnxRuntimeException)
        {
            throw new BadInputException(
                $"The graph in the model '{name}' is damaged: {cause.Message.Trim()} "
                    + "Calibrate again, or restore the file.",
                cause
            );
        }
    }

    private static void RequireProbabilities(InferenceSession session, int featureCount, int classCount)
    {
        // Positive and varied, so that a sound graph may take their logarithm or divide by their spread.
        var random = new Random(1);
        float[] features = new float[featureCount];
        for (int i = 0; i < features.Length; i++)
        {
            features[i] = 0.5f + random.NextSingle();
        }

        float[] probabilities = new float[classCount];
        using var classifier = new OnnxClassifier(session, featureCount, classCount);
        classifier.Predict(features, probabilities);
        if (!probabilities.All(probability => probability is >= -Rounding and <= 1 + Rounding))
        {
            throw new InvalidDataException($"It gives {string.Join(", ", probabilities)} in place of probabilities.");
        }
    }
}
