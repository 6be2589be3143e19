namespace Bci.Runtime.Inference;

/// <summary>Steps through the fields of a Protocol Buffers message, which is how ONNX is stored.</summary>
internal ref struct ProtobufFields(ReadOnlySpan<byte> message)
{
    private const int VarintType = 0;
    private const int Fixed64Type = 1;
    private const int LengthType = 2;
    private const int Fixed32Type = 5;

    private ReadOnlySpan<byte> _rest = message;
    private int _type;

    public int Number { get; private set; }

    /// <summary>The field's value if it is a varint; else 0.</summary>
    public ulong Integer { get; private set; }

    /// <summary>The field's value unless it is a varint.</summary>
    public ReadOnlySpan<byte> Bytes { get; private set; }

    /// <summary>Takes a varint off the front of <paramref name="bytes"/>.</summary>
    public static ulong ReadVarint(scoped ref ReadOnlySpan<byte> bytes)
    {
        ulong value = 0;
        for (int shift = 0; shift < 64 && !bytes.IsEmpty; shift += 7)
        {
            byte next = bytes[0];
            bytes = bytes[1..];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw new InvalidDataException("A number in it is cut short.");
    }

    /// <summary>Reads a field of integers, which holds one of them or a packed list.</summary>
    public readonly void AddIntegersTo(List<long> values)
    {
        if (_type == VarintType)
        {
            values.Add((long)Integer);
        }

        // A field of another type is one that ONNX Runtime has passed over.
        ReadOnlySpan<byte> packed = _type == LengthType ? Bytes : [];
        while (!packed.IsEmpty)
        {
            values.Add((long)ReadVarint(ref packed));
        }
    }

    /// <exception cref="InvalidDataException">The message is damaged.</exception>
    public bool MoveNext()
    {
        if (_rest.IsEmpty)
        {
            return false;
        }

        ulong tag = ReadVarint(ref _rest);
        _type = (int)(tag & 7);
        Number = (int)(tag >> 3);
        Integer = _type == VarintType ? ReadVarint(ref _rest) : 0;
        ulong length = _type switch
        {
            VarintType => 0,
            Fixed64Type => sizeof(double),
            LengthType => ReadVarint(ref _rest),
            Fixed32Type => sizeof(float),
            _ => throw new InvalidDataException("A field in it has an unknown type."),
        };
        if (length > (ulong)_rest.Length)
        {
            throw new InvalidDataException("A field in it is cut short.");
        }

        Bytes = _rest[..(int)length];
        _rest = _rest[(int)length..];
        return true;
    }
}
