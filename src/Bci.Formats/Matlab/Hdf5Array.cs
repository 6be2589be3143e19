using System.Text;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using PureHDF;
using PureHDF.VOL.Native;

namespace Bci.Formats.Matlab;

/// <summary>An array in a MATLAB 7.3 file.</summary>
/// <remarks>
/// HDF5 lists the dimensions in reverse, so the bytes lie as in older files. A structure is a group. A cell array is a
/// data set of references, and so is each field of a structure array, which differs by having no class.
/// </remarks>
internal sealed class Hdf5Array : MatArray
{
    private readonly Hdf5File _file;

    // An event has many fields that nobody asks for, so nothing is looked up before it is needed.
    private readonly Lazy<Node> _node;

    private Hdf5Array(Hdf5File file, Func<IH5Object> find)
        : base(file.Path)
    {
        _file = file;
        _node = new Lazy<Node>(() => file.Ask(() => Describe(find())));
    }

    public override IReadOnlyList<long> Dimensions => _node.Value.Dimensions;

    public override bool IsNumeric => _node.Value is { Type: not null, Class: not ("char" or "cell" or "struct") };

    private IH5Dataset DataSet => (IH5Dataset)_node.Value.Object;

    public static Dictionary<string, MatArray> VariablesOf(Hdf5File file) =>
        new Hdf5Array(file, () => file.Root).Fields();

    public override IEnumerable<MatArray> Cells() => _node.Value.Class == "cell" && Count > 0 ? Referenced() : [];

    public override IEnumerable<Dictionary<string, MatArray>> Structures()
    {
        if (_node.Value.Object is not IH5Group)
        {
            yield break;
        }

        Dictionary<string, MatArray> fields = Fields();
        if (fields.Count == 0 || !fields.Values.All(field => ((Hdf5Array)field)._node.Value.IsFieldOfArray))
        {
            yield return fields;
            yield break;
        }

        Dictionary<string, MatArray[]> columns = fields.ToDictionary(
            field => field.Key,
            field => ((Hdf5Array)field.Value).Referenced()
        );
        int count = columns.Values.Min(column => column.Length);
        for (int i = 0; i < count; i++)
        {
            yield return columns.ToDictionary(column => column.Key, column => column.Value[i]);
        }
    }

    public override StoredNumbers Stored()
    {
        SampleType type = _node.Value.Type!.Value;
        if ((double)Count * type.Bytes() > _file.MostArrayBytes)
        {
            throw Damaged();
        }

        InputFile spool = _file.Context.Spool(output => Hdf5Chunks.Copy(_file, DataSet, type.Bytes(), output));
        return spool.Length == Count * type.Bytes() ? new StoredNumbers(spool, 0, Count, type) : throw Damaged();
    }

    protected override double[] ReadNumbers() => Decode(SmallContent(), _node.Value.Type!.Value);

    protected override string? Characters() =>
        _node.Value.Class == "char" ? Encoding.Unicode.GetString(SmallContent()) : null;

    private static Node Describe(IH5Object found)
    {
        string? matlabClass = found.AttributeExists("MATLAB_class")
            ? found.Attribute("MATLAB_class").Read<string>()
            : null;
        if (found is not IH5Dataset data)
        {
            return new Node(found, matlabClass, [1, 1], Type: null);
        }

        // An empty array stores its dimensions in place of its content.
        long[] dimensions = [.. data.Space.Dimensions.Reverse().Select(size => checked((long)size)).DefaultIfEmpty(1)];
        return new Node(
            found,
            matlabClass,
            found.AttributeExists("MATLAB_empty") ? [0, 0] : dimensions,
            TypeOf(data.Type)
        )
        {
            IsFieldOfArray = matlabClass is null && data.Type.Class == H5DataTypeClass.Reference,
        };
    }

    private static SampleType? TypeOf(IH5DataType type) =>
        (type.Class, type.Size) switch
        {
            (H5DataTypeClass.FloatingPoint, 4) => SampleType.Float32,
            (H5DataTypeClass.FloatingPoint, 8) => SampleType.Float64,
            (H5DataTypeClass.FixedPoint, 1) => type.FixedPoint.IsSigned ? SampleType.Int8 : SampleType.UInt8,
            (H5DataTypeClass.FixedPoint, 2) => type.FixedPoint.IsSigned ? SampleType.Int16 : SampleType.UInt16,
            (H5DataTypeClass.FixedPoint, 4) => type.FixedPoint.IsSigned ? SampleType.Int32 : SampleType.UInt32,
            (H5DataTypeClass.FixedPoint, 8) => type.FixedPoint.IsSigned ? SampleType.Int64 : SampleType.UInt64,
            _ => null,
        };

    // MATLAB keeps what cells refer to in groups whose names begin with '#'.
    private Dictionary<string, MatArray> Fields()
    {
        IH5Object[] children = _file.Ask(() =>
            ((IH5Group)_node.Value.Object).Children().Take(Limits.Streams).ToArray()
        );
        Dictionary<string, MatArray> fields = [];
        foreach (IH5Object child in children.Where(child => !child.Name.StartsWith('#')))
        {
            fields[child.Name] = new Hdf5Array(_file, () => child);
        }

        return fields;
    }

    private MatArray[] Referenced()
    {
        _file.Context.RequireEventCount(Count);
        NativeObjectReference1[] references = _file.Ask(() => DataSet.Read<NativeObjectReference1[]>());
        return Array.ConvertAll(references, MatArray (reference) => new Hdf5Array(_file, () => _file.Find(reference)));
    }

    private byte[] SmallContent() =>
        Count <= Limits.HeaderBytes / sizeof(double) ? _file.Ask(() => DataSet.Read<byte[]>()) : throw Damaged();

    /// <param name="Class">MATLAB's, such as "double" or "cell".</param>
    /// <param name="Type">Null unless it stores numbers.</param>
    private sealed record Node(IH5Object Object, string? Class, long[] Dimensions, SampleType? Type)
    {
        public bool IsFieldOfArray { get; init; }
    }
}
