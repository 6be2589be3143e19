using Bci.Core;

namespace Bci.Runtime.Quality;

/// <summary>The last few seconds of a signal, for displays.</summary>
/// <remarks>
/// One writer, which never waits, and any number of readers. The count is published after the values are written.
/// The ring is a second longer than a read, so the writer overwrites only what no reader is copying, unless that reader
/// stalls for a second.
/// </remarks>
internal sealed class SignalHistory(SignalInfo signal)
{
    public const int Seconds = 4;

    private readonly float[] _values = new float[
        (Seconds + 1) * (int)Math.Ceiling(signal.SampleRateHz) * signal.Channels.Count
    ];
    private long _written;

    public SignalInfo Signal => signal;

    public void Write(ReadOnlySpan<float> samples)
    {
        while (!samples.IsEmpty)
        {
            int at = (int)(_written % _values.Length);
            int count = Math.Min(samples.Length, _values.Length - at);
            samples[..count].CopyTo(_values.AsSpan(at));
            samples = samples[count..];
            Volatile.Write(ref _written, _written + count);
        }
    }

    /// <summary>Makes a buffer for <see cref="Latest(float[])"/>.</summary>
    public float[] NewBuffer() => new float[Seconds * (int)Math.Ceiling(signal.SampleRateHz) * signal.Channels.Count];

    /// <returns>The part of <paramref name="buffer"/> that now holds the newest samples, oldest first.</returns>
    public Span<float> Latest(float[] buffer) => Latest(buffer, out _);

    /// <param name="end">How many values had been written up to the last one returned.</param>
    public Span<float> Latest(float[] buffer, out long end)
    {
        end = Volatile.Read(ref _written);
        int count = (int)Math.Min(end, buffer.Length);
        int at = (int)((end - count) % _values.Length);
        int beforeEnd = Math.Min(count, _values.Length - at);
        _values.AsSpan(at, beforeEnd).CopyTo(buffer);
        _values.AsSpan(0, count - beforeEnd).CopyTo(buffer.AsSpan(beforeEnd));
        return buffer.AsSpan(0, count);
    }
}
