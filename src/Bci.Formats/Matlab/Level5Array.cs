using System.Text;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Matlab;

/// <summary>An array in a MATLAB file of level 5, which is what -v6 and -v7 save.</summary>
internal sealed class Level5Array : MatArray
{
    private const uint MatrixType = 14;
    private const int CellClass = 1;
    private const int StructClass = 2;
    private const int CharClass = 4;

    private readonly InputFile _file;
    private readonly string _path;
    private readonly int _class;
    private readonly long _content;
    private readonly long _end;

    public Level5Array(InputFile file, long offset, string path)
        : base(path)
    {
        _file = file;
        _path = path;
        _end = file.Length;
        Element whole = ElementAt(offset);
        _end = whole.Type == MatrixType ? whole.Start + whole.Bytes : throw Damaged();
        if (whole.Bytes == 0)
        {
            return;
        }

        Element flags = ElementAt(whole.Start);
        _class = file.Number<byte>(flags.Start);
        if (_class > 15)
        {
            return; // Function handles and objects have another layout, and nothing that we read.
        }

        Element dimensions = ElementAt(flags.Next);
        Element name = ElementAt(dimensions.Next);
        Dimensions = Array.ConvertAll(Values(dimensions), size => Math.Max(0, Text.Numbers.Round(size)));
        Name = TextFile.Field(Bytes(name));
        _content = name.Next;
    }

    public string Name { get; } = "";

    public override IReadOnlyList<long> Dimensions { get; } = [];

    public override bool IsNumeric => _class is >= 6 and <= 15;

    public override IEnumerable<MatArray> Cells()
    {
        long at = _content;
        for (long i = 0; _class == CellClass && i < Count; i++)
        {
            yield return new Level5Array(_file, at, _path);
            at = ElementAt(at).Next;
        }
    }

    public override IEnumerable<Dictionary<string, MatArray>> Structures()
    {
        if (_class != StructClass)
        {
            yield break;
        }

        Element width = ElementAt(_content);
        Element list = ElementAt(width.Next);
        int nameBytes = _file.Number<int>(width.Start);
        string[] names =
            nameBytes > 0 ? [.. Bytes(list).ToArray().Chunk(nameBytes).Select(name => TextFile.Field(name))] : [];
        long at = list.Next;
        for (long i = 0; i < Count && names.Length > 0; i++)
        {
            Dictionary<string, MatArray> fields = [];
            foreach (string name in names)
            {
                fields[name] = new Level5Array(_file, at, _path);
                at = ElementAt(at).Next;
            }

            yield return fields;
        }
    }

    public override StoredNumbers Stored()
    {
        Element data = ElementAt(_content);
        SampleType type = TypeOf(data);
        return new StoredNumbers(_file, data.Start, data.Bytes / type.Bytes(), type);
    }

    protected override double[] ReadNumbers() => Values(ElementAt(_content));

    protected override string? Characters()
    {
        if (_class != CharClass)
        {
            return null;
        }

        Element text = ElementAt(_content);
        return text.Type is 4 or 17 ? Encoding.Unicode.GetString(Bytes(text)) : TextFile.Decode(Bytes(text));
    }

    private ReadOnlySpan<byte> Bytes(Element element) =>
        element.Bytes <= Limits.HeaderBytes ? _file.View(element.Start, (int)element.Bytes) : throw Damaged();

    private double[] Values(Element element) => Decode(Bytes(element), TypeOf(element));

    // MATLAB stores numbers in the smallest type that holds them, whatever the array's class.
    private SampleType TypeOf(Element element) =>
        element.Type switch
        {
            1 => SampleType.Int8,
            2 => SampleType.UInt8,
            3 => SampleType.Int16,
            4 => SampleType.UInt16,
            5 => SampleType.Int32,
            6 => SampleType.UInt32,
            7 => SampleType.Float32,
            9 => SampleType.Float64,
            12 => SampleType.Int64,
            13 => SampleType.UInt64,
            _ => throw Damaged(),
        };

    /// <summary>
    /// Up to four bytes share eight with their tag; more follow a tag of eight and are padded to a multiple of it.
    /// </summary>
    private Element ElementAt(long offset)
    {
        uint word = offset + 8 <= _end ? _file.Number<uint>(offset) : throw Damaged();
        bool isSmall = word > ushort.MaxValue;
        long bytes = isSmall ? word >> 16 : _file.Number<uint>(offset + 4);
        long paddedBytes = (bytes + 7) & ~7;
        Element element = isSmall
            ? new((ushort)word, offset + 4, bytes, offset + 8)
            : new(word, offset + 8, bytes, offset + 8 + paddedBytes);
        return element.Start + bytes <= _end ? element : throw Damaged();
    }

    private readonly record struct Element(uint Type, long Start, long Bytes, long Next);
}
