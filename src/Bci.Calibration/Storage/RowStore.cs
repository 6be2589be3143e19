namespace Bci.Calibration.Storage;

/// <summary>Keeps rows of floats in a file, or without one in memory. Any thread may add rows.</summary>
internal sealed class RowStore(ScratchFile? file)
{
    private long _end;

    /// <param name="values">About how many all rows will hold together.</param>
    public static RowStore For(long values) => new(ScratchFile.IfLarge(values));

    /// <param name="values">The caller must not change them afterwards.</param>
    public StoredRow Add(float[] values)
    {
        if (file is null)
        {
            return new StoredRow(values);
        }

        long offset = Interlocked.Add(ref _end, values.Length) - values.Length;
        file.Write(offset, values);
        return new StoredRow(file, offset, values.Length);
    }
}

/// <summary>One row of a <see cref="RowStore"/>. Any thread may read it, and none may change its values.</summary>
internal sealed class StoredRow
{
    private readonly ScratchFile? _file;
    private readonly long _offset;
    private readonly int _length;
    private float[]? _values;

    public StoredRow(float[] values) => _values = values;

    public StoredRow(ScratchFile file, long offset, int length)
    {
        _file = file;
        _offset = offset;
        _length = length;
    }

    public float[] Read() => _values ?? _file!.Read(_offset, _length);

    /// <summary>Reads the row and keeps it in memory, so that all folds that learn from it share one copy.</summary>
    public float[] Keep() => _values ??= Read();
}
