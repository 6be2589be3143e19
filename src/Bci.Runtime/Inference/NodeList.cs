using System.Runtime.InteropServices;
using System.Text;

namespace Bci.Runtime.Inference;

/// <summary>A constant of a graph. Only one of its two arrays is filled, and neither if it has another type.</summary>
internal sealed record GraphConstant(long[] Shape, float[] Floats, long[] Integers);

/// <param name="Settings">Its attributes, of which only integers and lists of them have values here.</param>
internal sealed record GraphNode(string Operator, string[] Inputs, string Output, Dictionary<string, long[]> Settings)
{
    /// <summary>Whether it has these attributes and no other.</summary>
    public bool IsSet(params ReadOnlySpan<(string Name, long[] Values)> expected)
    {
        foreach ((string name, long[] values) in expected)
        {
            if (!Settings.TryGetValue(name, out long[]? actual) || !actual.AsSpan().SequenceEqual(values))
            {
                return false;
            }
        }

        return Settings.Count == expected.Length;
    }
}

/// <summary>The operators and constants of an ONNX file that ONNX Runtime has accepted.</summary>
/// <remarks>The field numbers are those of onnx.proto.</remarks>
internal sealed class NodeList
{
    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    public NodeList(ReadOnlySpan<byte> onnx)
    {
        const int Graph = 7;
        var fields = new ProtobufFields(onnx);
        while (fields.MoveNext())
        {
            if (fields.Number == Graph)
            {
                ReadGraph(fields.Bytes);
            }
        }
    }

    /// <summary>In the order of the file.</summary>
    public List<GraphNode> Nodes { get; } = [];

    public Dictionary<string, GraphConstant> Constants { get; } = [];

    private void ReadGraph(ReadOnlySpan<byte> graph)
    {
        const int Node = 1;
        const int Initializer = 5;
        var fields = new ProtobufFields(graph);
        while (fields.MoveNext())
        {
            if (fields.Number == Node)
            {
                Nodes.Add(ReadNode(fields.Bytes));
            }
            else if (fields.Number == Initializer)
            {
                ReadConstant(fields.Bytes);
            }
        }
    }

    private static GraphNode ReadNode(ReadOnlySpan<byte> node)
    {
        const int Input = 1;
        const int Output = 2;
        const int Operator = 4;
        const int Attribute = 5;
        const int Domain = 7;

        List<string> inputs = [];
        Dictionary<string, long[]> settings = [];
        string output = "";
        string name = "";
        string domain = "";
        var fields = new ProtobufFields(node);
        while (fields.MoveNext())
        {
            switch (fields.Number)
            {
                case Input:
                    inputs.Add(Encoding.UTF8.GetString(fields.Bytes));
                    break;
                case Output:
                    output = Encoding.UTF8.GetString(fields.Bytes);
                    break;
                case Operator:
                    name = Encoding.UTF8.GetString(fields.Bytes);
                    break;
                case Domain:
                    domain = Encoding.UTF8.GetString(fields.Bytes);
                    break;
                case Attribute:
                    ReadSetting(fields.Bytes, settings);
                    break;
            }
        }

        // An operator of another domain may share its name with a standard one.
        return new GraphNode(domain + name, [.. inputs], output, settings);
    }

    private static void ReadSetting(ReadOnlySpan<byte> attribute, Dictionary<string, long[]> settings)
    {
        const int Name = 1;
        const int Integer = 3;
        const int Integers = 8;

        string name = "";
        List<long> values = [];
        var fields = new ProtobufFields(attribute);
        while (fields.MoveNext())
        {
            if (fields.Number == Name)
            {
                name = Encoding.UTF8.GetString(fields.Bytes);
            }
            else if (fields.Number is Integer or Integers)
            {
                fields.AddIntegersTo(values);
            }
        }

        settings[name] = [.. values];
    }

    private void ReadConstant(ReadOnlySpan<byte> tensor)
    {
        const int Dimensions = 1;
        const int DataType = 2;
        const int Name = 8;
        const int RawData = 9;
        const ulong FloatType = 1;
        const ulong Int64Type = 7;

        List<long> shape = [];
        string name = "";
        ulong type = 0;
        ReadOnlySpan<byte> data = [];
        var fields = new ProtobufFields(tensor);
        while (fields.MoveNext())
        {
            switch (fields.Number)
            {
                case Dimensions:
                    fields.AddIntegersTo(shape);
                    break;
                case DataType:
                    type = fields.Integer;
                    break;
                case Name:
                    name = Encoding.UTF8.GetString(fields.Bytes);
                    break;
                case RawData:
                    data = fields.Bytes;
                    break;
            }
        }

        float[] floats = type == FloatType ? MemoryMarshal.Cast<byte, float>(data).ToArray() : [];
        long[] integers = type == Int64Type ? MemoryMarshal.Cast<byte, long>(data).ToArray() : [];
        Constants[name] = new GraphConstant([.. shape], floats, integers);
    }
}
