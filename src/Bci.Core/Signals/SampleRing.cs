namespace Bci.Core.Signals;

/// <summary>
/// The newest rows of a signal, always readable as one span: each row is stored twice, one capacity apart.
/// </summary>
internal sealed class SampleRing<T>(int capacity, int width)
    where T : unmanaged
{
    private readonly T[] _values = new T[2 * capacity * width];
    private int _oldest;

    /// <summary>[capacity, width], oldest first; zeros where nothing was written yet.</summary>
    public ReadOnlySpan<T> Rows => _values.AsSpan(_oldest, capacity * width);

    /// <param name="rows">[row, width].</param>
    public void Append(ReadOnlySpan<T> rows)
    {
        int length = capacity * width;
        rows = rows[Math.Max(0, rows.Length - length)..];
        while (!rows.IsEmpty)
        {
            ReadOnlySpan<T> part = rows[..Math.Min(rows.Length, length - _oldest)];
            part.CopyTo(_values.AsSpan(_oldest));
            part.CopyTo(_values.AsSpan(_oldest + length));
            _oldest += part.Length;
            if (_oldest == length)
            {
                _oldest = 0;
            }

            rows = rows[part.Length..];
        }
    }

    public void Clear() => Array.Clear(_values);
}
