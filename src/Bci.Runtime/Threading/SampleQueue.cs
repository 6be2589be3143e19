namespace Bci.Runtime.Threading;

/// <summary>A bounded queue of whole samples from one thread to one other, with no lock and no allocation.</summary>
/// <remarks>Each side publishes its count after it has written or read the values.</remarks>
internal sealed class SampleQueue(int channelCount, int capacitySamples)
{
    private const int MaxValues = 16 << 20;

    private readonly float[] _values = new float[channelCount * capacitySamples];
    private long _written;
    private long _read;

    public int CapacitySamples => capacitySamples;

    public int FreeSamples => capacitySamples - (int)((_written - Volatile.Read(ref _read)) / channelCount);

    /// <summary>Holds that many seconds of a signal, but at most 64 MB.</summary>
    public static SampleQueue Holding(double seconds, Core.SignalInfo signal) =>
        new(
            signal.Channels.Count,
            (int)Math.Clamp(seconds * signal.SampleRateHz, 64, MaxValues / signal.Channels.Count)
        );

    /// <summary>The caller has checked <see cref="FreeSamples"/>.</summary>
    public void Write(ReadOnlySpan<float> samples)
    {
        int at = (int)(_written % _values.Length);
        int beforeEnd = Math.Min(samples.Length, _values.Length - at);
        samples[..beforeEnd].CopyTo(_values.AsSpan(at));
        samples[beforeEnd..].CopyTo(_values);
        Volatile.Write(ref _written, _written + samples.Length);
    }

    /// <summary>The oldest samples that lie side by side, which stay valid until <see cref="Release"/>.</summary>
    public ReadOnlySpan<float> Peek(int maxSamples)
    {
        int at = (int)(_read % _values.Length);
        long waiting = Math.Min(Volatile.Read(ref _written) - _read, (long)maxSamples * channelCount);
        return _values.AsSpan(at, (int)Math.Min(waiting, _values.Length - at));
    }

    public void Release(ReadOnlySpan<float> peeked) => Volatile.Write(ref _read, _read + peeked.Length);
}
