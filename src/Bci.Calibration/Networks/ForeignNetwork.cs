using System.Runtime.InteropServices;
using Bci.Calibration.Export;
using Bci.Core;
using Bci.Core.Models;
using Google.Protobuf;
using Onnx;

namespace Bci.Calibration.Networks;

/// <summary>An ONNX network that was trained elsewhere, with one float input and class scores as its first output.</summary>
internal sealed class ForeignNetwork
{
    private const string Prefix = "bci/";
    private const int OldestOpset = 7;

    private readonly ModelProto _model;
    private readonly ValueInfoProto _input;

    public ForeignNetwork(string path)
    {
        (Name, _model) = (path, Parse(path));
        GraphProto graph = _model.Graph;
        ValueInfoProto[] inputs =
        [
            .. graph.Input.Where(input => graph.Initializer.All(weights => weights.Name != input.Name)),
        ];
        _input = inputs
            is [{ Type.TensorType: { ElemType: (int)TensorProto.Types.DataType.Float, Shape.Dim.Count: >= 2 } } only]
            ? only
            : throw new BadInputException(
                $"'{path}' must take one input, a batch of windows as 32-bit floats, but it takes: {string.Join(", ", inputs.Select(Describe))}. Export it with such an input alone."
            );
        if (InputShape[0] > 1)
        {
            throw new BadInputException(
                $"'{path}' takes batches of exactly {InputShape[0]} windows, and the decoder gives one. Export it with a batch of 1, or a dynamic one."
            );
        }

        foreach (
            TensorProto weights in graph.Initializer.Where(tensor =>
                tensor.DataLocation == TensorProto.Types.DataLocation.External
            )
        )
        {
            Inline(weights);
        }
    }

    public string Name { get; }

    /// <summary>The batch first; 0 for a dimension of any size.</summary>
    public long[] InputShape => ShapeOf(_input);

    /// <summary>Null where the file does not state it.</summary>
    public long? OutputCount =>
        ShapeOf(_model.Graph.Output[0]) is [_, _, ..] shape && shape[1..].All(size => size > 0)
            ? shape[1..].Aggregate((a, b) => a * b)
            : null;

    public string InputDescription => Describe(_input);

    /// <summary>A model file that reshapes the decoder's window [channel, sample], resamples it, and hands it to the network.</summary>
    /// <param name="resampling">[decoder sample, network sample], the change of unit included.</param>
    public byte[] Wrap(ModelDescription description, float[,] resampling, InputLayout layout, bool softmax)
    {
        ModelProto model = _model.Clone();
        GraphProto graph = model.Graph;
        (int channels, int samples) = (description.Channels.Count, resampling.GetLength(0));
        NodeProto[] network = [.. graph.Node];
        graph.Node.Clear();

        string x = Node("Reshape", Prefix + OnnxGraph.InputName, Shape(-1, channels, samples));
        float[] weights = [.. resampling.Cast<float>()];
        x = Node(
            "MatMul",
            x,
            Constant(
                TensorProto.Types.DataType.Float,
                MemoryMarshal.AsBytes(weights.AsSpan()),
                samples,
                resampling.GetLength(1)
            )
        );
        if (layout.SamplesFirst)
        {
            x = Node("Transpose", x);
            graph
                .Node[^1]
                .Attribute.Add(
                    new AttributeProto
                    {
                        Name = "perm",
                        Type = AttributeProto.Types.AttributeType.Ints,
                        Ints = { 0, 2, 1 },
                    }
                );
        }

        Node("Reshape", x, Shape([-1, .. layout.Shape]));
        graph.Node[^1].Output[0] = _input.Name;
        graph.Node.AddRange(network);
        string scores = Node("Flatten", graph.Output[0].Name);
        string probabilities = softmax ? Node("Softmax", scores) : scores;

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

        string Node(string operation, params string[] inputs)
        {
            graph.Node.Add(
                new NodeProto
                {
                    OpType = operation,
                    Input = { inputs },
                    Output = { $"{Prefix}{operation}{graph.Node.Count}" },
                }
            );
            return graph.Node[^1].Output[0];
        }

        string Shape(params long[] sizes) =>
            Constant(TensorProto.Types.DataType.Int64, MemoryMarshal.AsBytes(sizes.AsSpan()), sizes.Length);

        string Constant(TensorProto.Types.DataType type, ReadOnlySpan<byte> bytes, params long[] sizes)
        {
            graph.Initializer.Add(
                new TensorProto
                {
                    Name = $"{Prefix}constant{graph.Initializer.Count}",
                    DataType = (int)type,
                    Dims = { sizes },
                    RawData = ByteString.CopyFrom(bytes),
                }
            );
            return graph.Initializer[^1].Name;
        }
    }

    private static ModelProto Parse(string path)
    {
        string notOnnx =
            $"'{path}' is not an ONNX network. Export one with torch.onnx.export; a .pt or .h5 file cannot be read.";
        ModelProto model;
        try
        {
            model = ModelProto.Parser.ParseFrom(
                File.Exists(path)
                    ? File.ReadAllBytes(path)
                    : throw new BadInputException($"The network '{path}' does not exist. Check the path.")
            );
        }
        catch (InvalidProtocolBufferException cause)
        {
            throw new BadInputException(notOnnx, cause);
        }

        long opset = model.OpsetImport.FirstOrDefault(set => set.Domain is "" or "ai.onnx")?.Version ?? 0;
        string? fault =
            model.Graph is not { Output.Count: > 0 } ? notOnnx
            : opset < OldestOpset
                ? $"'{path}' uses ONNX opset {opset}, and {OldestOpset} or later is needed. Export it again."
            : model.MetadataProps.Any(entry => entry.Key == ModelJson.MetadataKey)
                ? $"'{path}' is a bci model already. Use it as it is, with --model."
            : null;
        return fault is null ? model : throw new BadInputException(fault);
    }

    private static long[] ShapeOf(ValueInfoProto tensor) =>
        [.. tensor.Type?.TensorType?.Shape?.Dim.Select(size => Math.Max(0, size.DimValue)) ?? []];

    private static string Describe(ValueInfoProto tensor) =>
        $"'{tensor.Name}' [{string.Join(", ", ShapeOf(tensor).Select(size => size > 0 ? $"{size}" : "any"))}] of {(TensorProto.Types.DataType)(tensor.Type?.TensorType?.ElemType ?? 0)}";

    // PyTorch puts the weights in a second file, and a model must be one.
    private void Inline(TensorProto tensor)
    {
        string? Setting(string key) => tensor.ExternalData.FirstOrDefault(entry => entry.Key == key)?.Value;
        string location = Setting("location") ?? "",
            path = Path.Combine(Path.GetDirectoryName(Name) ?? "", location);
        if (location != Path.GetFileName(location) || !File.Exists(path))
        {
            throw new BadInputException(
                $"'{Name}' keeps its weights in '{location}', which is not a file in the same folder. Copy it there, or export with external_data=False."
            );
        }

        using FileStream file = File.OpenRead(path);
        long offset = long.TryParse(Setting("offset"), out long start) ? start : 0,
            length = long.TryParse(Setting("length"), out long stated) ? stated : file.Length - offset;
        if (offset < 0 || length < 0 || length > Math.Min(file.Length - offset, Array.MaxLength))
        {
            throw new BadInputException(
                $"'{path}' is too short for the weights that '{Name}' expects in it. Export the network again."
            );
        }

        byte[] bytes = new byte[length];
        file.Position = offset;
        file.ReadExactly(bytes);
        (tensor.RawData, tensor.DataLocation) = (ByteString.CopyFrom(bytes), TensorProto.Types.DataLocation.Default);
        tensor.ExternalData.Clear();
    }
}
