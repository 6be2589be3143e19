using System.Runtime.InteropServices;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Core;
using Bci.Core.Models;
using Google.Protobuf;
using Onnx;

namespace Bci.Calibration.Networks;

/// <summary>A model's whole graph as a classifier that learns nothing. Only its temperature can change.</summary>
/// <param name="Runner">Runs the graph, on one thread at a time.</param>
internal sealed record FixedGraph(ModelProto Model, IClassifier Runner, double Sharpness = 1) : ITrainedClassifier
{
    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        lock (Runner)
        {
            Runner.Predict(features, probabilities);
        }

        SharpenedClassifier.Sharpen(probabilities, Sharpness, probabilities);
    }

    public ITrainedClassifier Sharpened(double factor) => this with { Sharpness = Sharpness * factor };

    /// <summary>The model with its temperature added, and with another description.</summary>
    public byte[] ToModel(ModelDescription description, int featureCount)
    {
        ModelProto model = Model.Clone();
        GraphProto graph = model.Graph;
        string floored = Append(graph, "Add", graph.Output[0].Name, SharpenedClassifier.Floor);
        string scaled = Append(graph, "Mul", Append(graph, "Log", floored), (float)Sharpness);
        graph.Output[0].Name = Append(graph, "Softmax", scaled);
        model.MetadataProps.Single(entry => entry.Key == ModelJson.MetadataKey).Value = ModelJson.Write(description);
        return model.ToByteArray();
    }

    // It keeps its own opset and names, so it cannot become part of another graph.
    string ITrainedClassifier.Export(OnnxGraph graph, string features) => throw new NotSupportedException();

    private static string Append(GraphProto graph, string operation, string input, float? constant = null)
    {
        string output = $"bci/{operation}{graph.Node.Count}";
        var node = new NodeProto
        {
            OpType = operation,
            Input = { input },
            Output = { output },
        };
        if (constant is { } value)
        {
            ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes([value]);
            graph.Initializer.Add(OnnxGraph.Tensor($"{output}/constant", TensorProto.Types.DataType.Float, bytes, []));
            node.Input.Add(graph.Initializer[^1].Name);
        }

        graph.Node.Add(node);
        return output;
    }
}
