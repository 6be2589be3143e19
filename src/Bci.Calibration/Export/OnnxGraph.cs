using System.Runtime.InteropServices;
using Google.Protobuf;
using Onnx;

namespace Bci.Calibration.Export;

/// <summary>Builds an ONNX graph of standard operators.</summary>
/// <remarks>Tensors are numbered in the order of their creation, so equal graphs give equal bytes.</remarks>
internal sealed class OnnxGraph
{
    public const string InputName = "features";
    public const string OutputName = "probabilities";

    private readonly GraphProto _graph = new() { Name = "bci" };
    private readonly List<(string Key, string Value)> _metadata = [];

    public string Constant(ReadOnlySpan<float> values, params ReadOnlySpan<long> shape) =>
        AddTensor(TensorProto.Types.DataType.Float, MemoryMarshal.AsBytes(values), shape);

    public string Constant(ReadOnlySpan<double> values, params ReadOnlySpan<long> shape) =>
        AddTensor(TensorProto.Types.DataType.Double, MemoryMarshal.AsBytes(values), shape);

    public string Integers(params ReadOnlySpan<long> values) =>
        AddTensor(TensorProto.Types.DataType.Int64, MemoryMarshal.AsBytes(values), [values.Length]);

    /// <summary>Adds an operator of opset 17 and returns the name of its output.</summary>
    /// <param name="attributes">Each value is an int, a float, a string or an array of longs.</param>
    public string Node(
        string operation,
        IEnumerable<string> inputs,
        params ReadOnlySpan<(string Name, object Value)> attributes
    )
    {
        var node = new NodeProto
        {
            OpType = operation,
            Input = { inputs },
            Output = { $"{operation}{_graph.Node.Count}" },
        };
        foreach ((string name, object value) in attributes)
        {
            node.Attribute.Add(Attribute(name, value));
        }

        _graph.Node.Add(node);
        return node.Output[0];
    }

    public string ToDouble(string tensor) => Node("Cast", [tensor], ("to", (int)TensorProto.Types.DataType.Double));

    public string ToFloat(string tensor) => Node("Cast", [tensor], ("to", (int)TensorProto.Types.DataType.Float));

    /// <summary>Adds an entry to the metadata of the model.</summary>
    public void AddMetadata(string key, string value) => _metadata.Add((key, value));

    /// <summary>Makes the tensor <paramref name="probabilities"/> the output, and returns the model file.</summary>
    public byte[] ToModel(
        string probabilities,
        int featureCount,
        int classCount,
        params ReadOnlySpan<(string Key, string Value)> metadata
    )
    {
        _graph.Node.Add(
            new NodeProto
            {
                OpType = "Identity",
                Input = { probabilities },
                Output = { OutputName },
            }
        );
        _graph.Input.Add(Batch(InputName, featureCount));
        _graph.Output.Add(Batch(OutputName, classCount));
        var model = new ModelProto
        {
            IrVersion = 8,
            ProducerName = "Bci.Runtime",
            Graph = _graph,
            OpsetImport = { new OperatorSetIdProto { Version = 17 } },
        };
        (string Key, string Value)[] entries = [.. metadata, .. _metadata];
        foreach ((string key, string value) in entries)
        {
            model.MetadataProps.Add(new StringStringEntryProto { Key = key, Value = value });
        }

        return model.ToByteArray();
    }

    private string AddTensor(TensorProto.Types.DataType type, ReadOnlySpan<byte> bytes, ReadOnlySpan<long> shape)
    {
        string name = $"constant{_graph.Initializer.Count}";
        _graph.Initializer.Add(Tensor(name, type, bytes, shape));
        return name;
    }

    public static TensorProto Tensor(
        string name,
        TensorProto.Types.DataType type,
        ReadOnlySpan<byte> bytes,
        ReadOnlySpan<long> shape
    ) =>
        new()
        {
            Name = name,
            DataType = (int)type,
            Dims = { shape.ToArray() },
            RawData = ByteString.CopyFrom(bytes),
        };

    public static AttributeProto Attribute(string name, object value) =>
        value switch
        {
            int number => new()
            {
                Name = name,
                Type = AttributeProto.Types.AttributeType.Int,
                I = number,
            },
            float number => new()
            {
                Name = name,
                Type = AttributeProto.Types.AttributeType.Float,
                F = number,
            },
            string text => new()
            {
                Name = name,
                Type = AttributeProto.Types.AttributeType.String,
                S = ByteString.CopyFromUtf8(text),
            },
            long[] numbers => new()
            {
                Name = name,
                Type = AttributeProto.Types.AttributeType.Ints,
                Ints = { numbers },
            },
            _ => throw new ArgumentException(
                $"The attribute '{name}' cannot be a {value.GetType().Name}.",
                nameof(value)
            ),
        };

    /// <summary>Declares a tensor of floats with the shape [batch, width].</summary>
    public static ValueInfoProto Batch(string name, int width)
    {
        var shape = new TensorShapeProto();
        shape.Dim.Add(new TensorShapeProto.Types.Dimension { DimParam = "batch" });
        shape.Dim.Add(new TensorShapeProto.Types.Dimension { DimValue = width });
        var tensor = new TypeProto.Types.Tensor { ElemType = (int)TensorProto.Types.DataType.Float, Shape = shape };
        return new ValueInfoProto
        {
            Name = name,
            Type = new TypeProto { TensorType = tensor },
        };
    }
}
