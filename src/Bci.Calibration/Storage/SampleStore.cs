namespace Bci.Calibration.Storage;

/// <summary>A signal's values, in memory or in a file, that can be read and changed at any place.</summary>
internal sealed class SampleStore
{
    private const int CopiedValues = 1 << 14;

    private readonly float[]? _values;
    private readonly ScratchFile? _file;

    public SampleStore(float[] values)
    {
        _values = values;
        Length = values.Length;
    }

    /// <summary>Each value must be written before it is read.</summary>
    public SampleStore(ScratchFile file, long length)
    {
        _file = file;
        Length = length;
    }

    public long Length { get; }

    public ReadOnlySpan<float> Read(long offset, int count) =>
        _file is null ? _values.AsSpan((int)offset, count) : _file.Read(offset, count);

    public void Write(long offset, ReadOnlySpan<float> values)
    {
        if (_file is null)
        {
            values.CopyTo(_values.AsSpan((int)offset));
        }
        else
        {
            _file.Write(offset, values);
        }
    }

    public SampleStore Copy()
    {
        SampleStore copy = ScratchFile.IfLarge(Length) is { } file ? new(file, Length) : new(new float[Length]);
        for (long offset = 0; offset < Length; offset += CopiedValues)
        {
            copy.Write(offset, Read(offset, (int)Math.Min(CopiedValues, Length - offset)));
        }

        return copy;
    }
}
