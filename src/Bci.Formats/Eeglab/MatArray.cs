using System.Text;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Eeglab;

/// <summary>
/// One array in a MATLAB file. Its content is read only when asked for, so nesting and size cost nothing.
/// </summary>
internal sealed class MatArray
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

    public MatArray(InputFile file, long offset, string path)
    {
        _file = file;
        _path = path;
        _end = file.Length;
        Element whole = ElementAt(offset);
        _end = whole.Type == MatrixType ? whole.Start + whole.Bytes : throw Damaged(path);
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
        double[] sizes = Values(dimensions);
        Rows = Text.Numbers.Round(sizes.FirstOrDefault());
        Count = Text.Numbers.Round(sizes.Aggregate(1.0, (product, size) => product * size));
        Name = TextFile.Field(Bytes(name));
        _content = name.Next;
    }

    public string Name { get; } = "";

    public long Rows { get; }

    public long Count { get; }

    public bool IsNumeric => _class is >= 6 and <= 15;

    public static BadInputException Damaged(string path) =>
        new($"Cannot read '{path}': its MATLAB arrays are cut short or damaged. Copy or save it again.");

    public double[]? Numbers()
    {
        if (!IsNumeric)
        {
            return null;
        }

        return Count == 0 ? [] : Values(ElementAt(_content));
    }

    public double? Number()
    {
        double[]? numbers = Count == 1 ? Numbers() : null;
        return numbers?.Length == 1 && double.IsFinite(numbers[0]) ? numbers[0] : null;
    }

    /// <summary>Text, a number as text, or either inside a cell of one; null for anything else.</summary>
    public string? Label()
    {
        MatArray array = _class == CellClass && Count == 1 ? new MatArray(_file, _content, _path) : this;
        if (array._class != CharClass || array.Count == 0)
        {
            return array.Number() is { } number ? Text.Numbers.Format(number) : null;
        }

        Element text = array.ElementAt(array._content);
        return (text.Type is 4 or 17 ? Encoding.Unicode.GetString(Bytes(text)) : TextFile.Decode(Bytes(text))).Trim();
    }

    /// <summary>The labels in a cell array, column after column; none for another kind of array.</summary>
    public string[] Labels()
    {
        List<string> labels = [];
        long at = _content;
        while (_class == CellClass && labels.Count < Math.Min(Count, Limits.Channels))
        {
            labels.Add(new MatArray(_file, at, _path).Label() ?? "");
            at = ElementAt(at).Next;
        }

        return [.. labels];
    }

    /// <summary>The fields of each element of a structure array.</summary>
    public IEnumerable<Dictionary<string, MatArray>> Structures()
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
                fields[name] = new MatArray(_file, at, _path);
                at = ElementAt(at).Next;
            }

            yield return fields;
        }
    }

    /// <summary>
    /// A [channel, sample] matrix. MATLAB stores column after column, which is instant after instant.
    /// </summary>
    public MatrixSource AsSignal(int channelCount)
    {
        Element data = ElementAt(_content);
        SampleType type = TypeOf(data);
        return new MatrixSource(_file, type, channelCount, data.Bytes / type.Bytes() / channelCount)
        {
            StartByte = data.Start,
        };
    }

    /// <summary>A [sample, channel] matrix, which is stored channel after channel.</summary>
    public MatrixSource AsColumns(int channelCount)
    {
        Element data = ElementAt(_content);
        SampleType type = TypeOf(data);
        long samples = data.Bytes / type.Bytes() / channelCount;
        if (samples != Rows)
        {
            throw Damaged(_path);
        }

        return new MatrixSource(_file, type, channelCount, samples)
        {
            StartByte = data.Start,
            ChannelSamples = samples,
        };
    }

    private ReadOnlySpan<byte> Bytes(Element element) =>
        element.Bytes <= Limits.HeaderBytes ? _file.View(element.Start, (int)element.Bytes) : throw Damaged(_path);

    private double[] Values(Element element)
    {
        SampleType type = TypeOf(element);
        ReadOnlySpan<byte> bytes = Bytes(element);
        double[] values = new double[bytes.Length / type.Bytes()];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = type.Value(bytes[(i * type.Bytes())..]);
        }

        return values;
    }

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
            _ => throw Damaged(_path),
        };

    /// <summary>
    /// Up to four bytes share eight with their tag; more follow a tag of eight and are padded to a multiple of it.
    /// </summary>
    private Element ElementAt(long offset)
    {
        uint word = offset + 8 <= _end ? _file.Number<uint>(offset) : throw Damaged(_path);
        bool isSmall = word > ushort.MaxValue;
        long bytes = isSmall ? word >> 16 : _file.Number<uint>(offset + 4);
        long paddedBytes = (bytes + 7) & ~7;
        Element element = isSmall
            ? new((ushort)word, offset + 4, bytes, offset + 8)
            : new(word, offset + 8, bytes, offset + 8 + paddedBytes);
        return element.Start + bytes <= _end ? element : throw Damaged(_path);
    }

    private readonly record struct Element(uint Type, long Start, long Bytes, long Next);
}
