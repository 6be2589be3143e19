using System.Runtime.InteropServices;
using Onnx;

namespace Bci.Calibration.Export;

/// <summary>The weights and bias of a model whose class scores are a linear function of its input.</summary>
/// <param name="Weights">[class, feature].</param>
/// <param name="Bias">[class].</param>
internal sealed record LinearLayer(double[] Weights, double[] Bias)
{
    /// <summary>The metadata key whose value names the initializer that holds the weights.</summary>
    public const string WeightsKey = "bci.linear.weights";

    /// <summary>The metadata key whose value names the initializer that holds the bias.</summary>
    public const string BiasKey = "bci.linear.bias";

    /// <summary>The layer that a model's metadata names, or that a model from before those keys has.</summary>
    /// <returns>Null if the model is not linear.</returns>
    public static LinearLayer? Read(ModelProto model)
    {
        string? weights = model.Metadata(WeightsKey);
        string? bias = model.Metadata(BiasKey);
        if (weights is null || bias is null)
        {
            bool isLinear = Version1Layout.IsLinear(model.Graph);
            return isLinear ? FromInitializers(model.Graph, Version1Layout.Weights, Version1Layout.Bias) : null;
        }

        return FromInitializers(model.Graph, weights, bias);
    }

    /// <returns>Null unless both are there and have the shapes of such a layer.</returns>
    private static LinearLayer? FromInitializers(GraphProto? graph, string weightsName, string biasName)
    {
        double[] weights = Floats(graph, weightsName);
        double[] bias = Floats(graph, biasName);
        bool fits = weights.Length > 0 && bias.Length > 0 && weights.Length % bias.Length == 0;
        return fits ? new LinearLayer(weights, bias) : null;
    }

    private static double[] Floats(GraphProto? graph, string name)
    {
        TensorProto? tensor = graph?.Initializer.FirstOrDefault(initializer => initializer.Name == name);
        if (tensor?.DataType != (int)TensorProto.Types.DataType.Float)
        {
            return [];
        }

        float[] values = MemoryMarshal.Cast<byte, float>(tensor.RawData.Span).ToArray();
        return Array.ConvertAll(values, value => (double)value);
    }
}
