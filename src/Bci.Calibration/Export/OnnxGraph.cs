using System.Runtime.InteropServices;
using Google.Protobuf;
using Onnx;

namespace Bci.Calibration.Export;

/// <summary>Builds an ONNX graph of standard operators, naming its tensors in order so that equal graphs give equal bytes.</summary>
internal sealed class OnnxGraph
{
    public const string InputName = "features";
    public const string OutputName = "probabilities";

    private readonly GraphProto _graph = new() { Name = "bci" };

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

    /// <summary>Closes the graph at the tensor <paramref name="probabilities"/> and returns the bytes of the model file.</summary>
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
        foreach ((string key, string value) in metadata)
        {
            model.MetadataProps.Add(new StringStringEntryProto { Key = key, Value = value });
        }

        return model.ToByteArray();
    }

    private string AddTensor(TensorProto.Types.DataType type, ReadOnlySpan<byte> bytes, ReadOnlySpan<long> shape)
    {
        string name = $"constant{_graph.Initializer.Count}";
        _graph.Initializer.Add(
            new TensorProto
            {
                Name = name,
                DataType = (int)type,
                Dims = { shape.ToArray() },
                RawData = ByteString.CopyFrom(bytes),
            }
        );
        return name;
    }

    private static AttributeProto Attribute(string name, object value) =>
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

    public static ValueInfoProto Batch(string name, int width) =>
        new()
        {
            Name = name,
            Type = new TypeProto
            {
                TensorType = new TypeProto.Types.Tensor
                {
                    ElemType = (int)TensorProto.Types.DataType.Float,
                    Shape = new TensorShapeProto
                    {
                        Dim =
                        {
                            new TensorShapeProto.Types.Dimension { DimParam = "batch" },
                            new TensorShapeProto.Types.Dimension { DimValue = width },
                        },
                    },
                },
            },
        };
}
