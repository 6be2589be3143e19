using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Reading;

namespace Bci.Formats.Matlab;

/// <summary>Where the numbers of an array lie, little-endian, with the first dimension changing fastest.</summary>
internal sealed record StoredNumbers(InputFile File, long StartByte, long Count, SampleType Type);

/// <summary>
/// One array in a MATLAB file. Its content is read only when asked for, so nesting and size cost nothing.
/// </summary>
/// <param name="path">Of the file.</param>
internal abstract class MatArray(string path)
{
    public abstract IReadOnlyList<long> Dimensions { get; }

    public abstract bool IsNumeric { get; }

    public long Rows => Dimensions.Count > 0 ? Dimensions[0] : 0;

    public long Count =>
        Rows == 0 ? 0 : Text.Numbers.Round(Dimensions.Aggregate(1.0, (product, size) => product * size));

    public static BadInputException Damaged(string path) =>
        new($"Cannot read '{path}': its MATLAB arrays are cut short or damaged. Copy or save it again.");

    /// <summary>The elements of a cell array, column after column; none for another kind of array.</summary>
    public abstract IEnumerable<MatArray> Cells();

    /// <summary>The fields of each element of a structure array; none for another kind of array.</summary>
    public abstract IEnumerable<Dictionary<string, MatArray>> Structures();

    /// <summary>Of a numeric array that is not empty.</summary>
    public abstract StoredNumbers Stored();

    /// <summary>Null unless it is numeric. For small arrays.</summary>
    public double[]? Numbers()
    {
        if (!IsNumeric)
        {
            return null;
        }

        return Count == 0 ? [] : ReadNumbers();
    }

    public double? Number()
    {
        double[]? numbers = Count == 1 ? Numbers() : null;
        return numbers?.Length == 1 && double.IsFinite(numbers[0]) ? numbers[0] : null;
    }

    /// <summary>Text, a number as text, or either inside a cell of one; null for anything else.</summary>
    public string? Label()
    {
        MatArray array = (Count == 1 ? Cells().FirstOrDefault() : null) ?? this;
        if (array.Count > 0 && array.Characters() is { } text)
        {
            return text.Trim();
        }

        return array.Number() is { } number ? Text.Numbers.Format(number) : null;
    }

    /// <summary>The labels in a cell array, column after column, or the rows of a matrix of characters.</summary>
    public string[] Labels(int most = Limits.Channels)
    {
        if (Rows <= 1 || Rows > most || Characters() is not { } text)
        {
            return [.. Cells().Take(most).Select(cell => cell.Label() ?? "")];
        }

        char[][] columns = [.. text.Chunk((int)Rows).Where(column => column.Length == Rows)];
        return [.. Enumerable.Range(0, (int)Rows).Select(Row)];

        string Row(int row) => string.Concat(columns.Select(column => column[row])).Trim();
    }

    /// <summary>
    /// A [channel, sample] matrix. MATLAB stores column after column, which is instant after instant.
    /// </summary>
    public MatrixSource AsSignal(int channelCount)
    {
        StoredNumbers data = Stored();
        return new MatrixSource(data.File, data.Type, channelCount, data.Count / channelCount)
        {
            StartByte = data.StartByte,
        };
    }

    /// <summary>A [sample, channel] matrix, which is stored channel after channel.</summary>
    public MatrixSource AsColumns(int channelCount)
    {
        StoredNumbers data = Stored();
        if (data.Count / channelCount != Rows)
        {
            throw Damaged();
        }

        return new MatrixSource(data.File, data.Type, channelCount, Rows)
        {
            StartByte = data.StartByte,
            ChannelSamples = Rows,
        };
    }

    protected static double[] Decode(ReadOnlySpan<byte> bytes, SampleType type)
    {
        double[] values = new double[bytes.Length / type.Bytes()];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = type.Value(bytes[(i * type.Bytes())..]);
        }

        return values;
    }

    protected BadInputException Damaged() => Damaged(path);

    protected abstract double[] ReadNumbers();

    /// <summary>Null unless it is an array of characters.</summary>
    protected abstract string? Characters();
}
