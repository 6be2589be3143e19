using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace Bci.Runtime.Inference;

/// <summary>Looks through every constant of an ONNX file for values that are not finite.</summary>
/// <remarks>The field numbers are those of onnx.proto.</remarks>
/// <param name="allowsInfiniteScalars">Exporters write a lone infinity as a bound or as the fill of a mask.</param>
internal sealed class GraphWeights(bool allowsInfiniteScalars)
{
    private const int MostDepth = 100;

    private enum Message
    {
        Model,
        Function,
        Graph,
        Node,
        Attribute,
        SparseTensor,
        Tensor,
    }

    private enum DataType
    {
        Float = 1,
        Float16 = 10,
        Double = 11,
    }

    /// <exception cref="InvalidDataException">Names the first such constant, or other damage.</exception>
    public void RequireFinite(ReadOnlySpan<byte> onnx) => Visit(onnx, Message.Model, depth: 0);

    private static Message? ChildOf(Message parent, int field) =>
        (parent, field) switch
        {
            (Message.Model, 7) or (Message.Attribute, 6 or 11) => Message.Graph,
            (Message.Model, 25) => Message.Function,
            (Message.Graph, 1) or (Message.Function, 7) => Message.Node,
            (Message.Node, 5) or (Message.Function, 11) => Message.Attribute,
            (Message.Graph, 15) or (Message.Attribute, 22 or 23) => Message.SparseTensor,
            (Message.Graph, 5) or (Message.Attribute, 5 or 10) or (Message.SparseTensor, 1) => Message.Tensor,
            _ => null,
        };

    private void Visit(ReadOnlySpan<byte> bytes, Message kind, int depth)
    {
        const int AttributeFloat = 2;
        const int AttributeFloats = 7;
        if (depth > MostDepth)
        {
            throw new InvalidDataException("Its graphs are nested too deeply.");
        }

        var fields = new ProtobufFields(bytes);
        while (fields.MoveNext())
        {
            Message? child = ChildOf(kind, fields.Number);
            if (child == Message.Tensor)
            {
                VisitTensor(fields.Bytes);
            }
            else if (child is not null)
            {
                Visit(fields.Bytes, child.Value, depth + 1);
            }
            else if (kind == Message.Attribute && fields.Number is AttributeFloat or AttributeFloats)
            {
                if (!AreAllowed<float>(fields.Bytes, isScalar: fields.Number == AttributeFloat))
                {
                    throw new InvalidDataException("A setting of one of its operators is not finite.");
                }
            }
        }
    }

    private void VisitTensor(ReadOnlySpan<byte> tensor)
    {
        const int FloatData = 4;
        const int RawData = 9;
        const int DoubleData = 10;

        (DataType type, string name) = ReadTypeAndName(tensor);
        var fields = new ProtobufFields(tensor);
        while (fields.MoveNext())
        {
            bool isAllowed = (fields.Number, type) switch
            {
                (FloatData, _) or (RawData, DataType.Float) => AreAllowed<float>(fields.Bytes),
                (DoubleData, _) or (RawData, DataType.Double) => AreAllowed<double>(fields.Bytes),
                (RawData, DataType.Float16) => AreAllowed<Half>(fields.Bytes),
                _ => true,
            };
            if (!isAllowed)
            {
                throw new InvalidDataException($"The weights '{name}' hold a number that is not finite.");
            }
        }
    }

    private static (DataType Type, string Name) ReadTypeAndName(ReadOnlySpan<byte> tensor)
    {
        const int TypeField = 2;
        const int NameField = 8;

        DataType type = default;
        string name = "";
        var fields = new ProtobufFields(tensor);
        while (fields.MoveNext())
        {
            if (fields.Number == TypeField)
            {
                type = (DataType)fields.Integer;
            }
            else if (fields.Number == NameField)
            {
                name = Encoding.UTF8.GetString(fields.Bytes);
            }
        }

        return (type, name);
    }

    private bool AreAllowed<T>(ReadOnlySpan<byte> bytes, bool? isScalar = null)
        where T : unmanaged, INumberBase<T>
    {
        ReadOnlySpan<T> values = MemoryMarshal.Cast<byte, T>(bytes);
        bool mayBeInfinite = allowsInfiniteScalars && (isScalar ?? values.Length == 1);
        foreach (T value in values)
        {
            if (T.IsNaN(value) || (T.IsInfinity(value) && !mayBeInfinite))
            {
                return false;
            }
        }

        return true;
    }
}
