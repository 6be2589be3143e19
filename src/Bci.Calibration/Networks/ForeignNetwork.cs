using System.Runtime.InteropServices;
using Bci.Calibration.Export;
using Bci.Core;
using Bci.Core.Models;
using Google.Protobuf;
using Onnx;

namespace Bci.Calibration.Networks;

/// <summary>An ONNX network trained elsewhere, with one float input and class scores as its first output.</summary>
internal sealed class ForeignNetwork
{
    private const string Prefix = "bci/";
    private const int OldestOpset = 7;

    private readonly ModelProto _model;
    private readonly ValueInfoProto _input;

    public ForeignNetwork(string path)
    {
        Name = path;
        _model = Parse(path);
        RequireImportable(_model, path);
        _input = OnlyInput(_model.Graph, path);
        if (InputShape[0] > 1)
        {
            throw new BadInputException(
                $"'{path}' takes batches of exactly {InputShape[0]} windows, and the decoder gives one. "
                    + "Export it with a batch of 1, or a dynamic one."
            );
        }

        ExternalWeights.Inline(_model.Graph, path);
    }

    public string Name { get; }

    /// <summary>The batch first; 0 for a dimension of any size.</summary>
    public long[] InputShape => ShapeOf(_input);

    /// <summary>Null where the file does not state it.</summary>
    public long? OutputCount
    {
        get
        {
            long[] sizes = [.. ShapeOf(_model.Graph.Output[0]).Skip(1)];
            bool isStated = sizes.Length > 0 && sizes.All(size => size > 0);
            return isStated ? sizes.Aggregate((product, size) => product * size) : null;
        }
    }

    public string InputDescription => Describe(_input);

    /// <summary>A model file that resamples the decoder's window [channel, sample] for the network.</summary>
    /// <param name="resampling">[decoder sample, network sample], the change of unit included.</param>
    public byte[] Wrap(ModelDescription description, float[,] resampling, InputLayout layout, bool softmax)
    {
        ModelProto model = _model.Clone();
        GraphProto graph = model.Graph;
        int channels = description.Channels.Count;
        int samples = resampling.GetLength(0);
        NodeProto[] network = [.. graph.Node];
        graph.Node.Clear();

        string x = AddNode(graph, "Reshape", Prefix + OnnxGraph.InputName, AddShape(graph, -1, channels, samples));
        x = AddNode(graph, "MatMul", x, AddMatrix(graph, resampling));
        if (layout.SamplesFirst)
        {
            x = AddNode(graph, "Transpose", x);
            graph.Node[^1].Attribute.Add(OnnxGraph.Attribute("perm", new long[] { 0, 2, 1 }));
        }

        // The last added node writes the tensor that was the network's input.
        AddNode(graph, "Reshape", x, AddShape(graph, [-1, .. layout.Shape]));
        graph.Node[^1].Output[0] = _input.Name;
        graph.Node.AddRange(network);
        string scores = AddNode(graph, "Flatten", graph.Output[0].Name);
        string probabilities = softmax ? AddNode(graph, "Softmax", scores) : scores;

        graph.Input.Clear();
        graph.Output.Clear();
        graph.Input.Add(OnnxGraph.Batch(Prefix + OnnxGraph.InputName, channels * samples));
        graph.Output.Add(OnnxGraph.Batch(probabilities, description.Classes.Count));

        // Before version 4, weights had to be listed as inputs too.
        model.IrVersion = Math.Max(model.IrVersion, 4);
        model.MetadataProps.Add(
            new StringStringEntryProto { Key = ModelJson.MetadataKey, Value = ModelJson.Write(description) }
        );
        return model.ToByteArray();
    }

    private static string AddNode(GraphProto graph, string operation, params string[] inputs)
    {
        string output = $"{Prefix}{operation}{graph.Node.Count}";
        graph.Node.Add(
            new NodeProto
            {
                OpType = operation,
                Input = { inputs },
                Output = { output },
            }
        );
        return output;
    }

    private static string AddShape(GraphProto graph, params long[] sizes) =>
        AddConstant(graph, TensorProto.Types.DataType.Int64, MemoryMarshal.AsBytes(sizes.AsSpan()), [sizes.Length]);

    private static string AddMatrix(GraphProto graph, float[,] matrix)
    {
        float[] values = [.. matrix.Cast<float>()];
        long[] shape = [matrix.GetLength(0), matrix.GetLength(1)];
        return AddConstant(graph, TensorProto.Types.DataType.Float, MemoryMarshal.AsBytes(values.AsSpan()), shape);
    }

    private static string AddConstant(
        GraphProto graph,
        TensorProto.Types.DataType type,
        ReadOnlySpan<byte> bytes,
        long[] shape
    )
    {
        string name = $"{Prefix}constant{graph.Initializer.Count}";
        graph.Initializer.Add(OnnxGraph.Tensor(name, type, bytes, shape));
        return name;
    }

    private static ModelProto Parse(string path)
    {
        if (!File.Exists(path))
        {
            throw new BadInputException($"The network '{path}' does not exist. Check the path.");
        }

        try
        {
            return ModelProto.Parser.ParseFrom(File.ReadAllBytes(path));
        }
        catch (InvalidProtocolBufferException cause)
        {
            throw new BadInputException(NotOnnx(path), cause);
        }
    }

    private static string NotOnnx(string path) =>
        $"'{path}' is not an ONNX network. Export one with torch.onnx.export; a .pt or .h5 file cannot be read.";

    private static void RequireImportable(ModelProto model, string path)
    {
        if (model.Graph is null || model.Graph.Output.Count == 0)
        {
            throw new BadInputException(NotOnnx(path));
        }

        long opset = model.OpsetImport.FirstOrDefault(set => set.Domain is "" or "ai.onnx")?.Version ?? 0;
        if (opset < OldestOpset)
        {
            throw new BadInputException(
                $"'{path}' uses ONNX opset {opset}, and {OldestOpset} or later is needed. Export it again."
            );
        }

        if (model.Metadata(ModelJson.MetadataKey) is not null)
        {
            throw new BadInputException($"'{path}' is a bci model already. Use it as it is, with --model.");
        }
    }

    private static ValueInfoProto OnlyInput(GraphProto graph, string path)
    {
        HashSet<string> weights = [.. graph.Initializer.Select(tensor => tensor.Name)];
        ValueInfoProto[] inputs = [.. graph.Input.Where(input => !weights.Contains(input.Name))];
        if (
            inputs.Length != 1
            || TypeOf(inputs[0]) != TensorProto.Types.DataType.Float
            || ShapeOf(inputs[0]).Length < 2
        )
        {
            throw new BadInputException(
                $"'{path}' must take one input, a batch of windows as 32-bit floats, "
                    + $"but it takes: {string.Join(", ", inputs.Select(Describe))}. Export it with such an input alone."
            );
        }

        return inputs[0];
    }

    private static TensorProto.Types.DataType TypeOf(ValueInfoProto tensor) =>
        (TensorProto.Types.DataType)(tensor.Type?.TensorType?.ElemType ?? 0);

    private static long[] ShapeOf(ValueInfoProto tensor) =>
        [.. tensor.Type?.TensorType?.Shape?.Dim.Select(size => Math.Max(0, size.DimValue)) ?? []];

    private static string Describe(ValueInfoProto tensor)
    {
        IEnumerable<string> sizes = ShapeOf(tensor).Select(size => size > 0 ? $"{size}" : "any");
        return $"'{tensor.Name}' [{string.Join(", ", sizes)}] of {TypeOf(tensor)}";
    }
}
