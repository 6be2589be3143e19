using Bci.Runtime.Timing;

namespace Bci.Runtime.Lsl;

/// <summary>
/// A connection to one run of one LSL stream. When the sender goes, no more samples come. One thread at a time.
/// </summary>
internal sealed class LslInlet : IDisposable
{
    private const double CorrectEverySeconds = 1;
    private const int LeastBufferSeconds = 5;
    private const int MostBufferSeconds = 360;
    private const int MaxBufferedValues = 32 << 20;
    private const int DestroyMs = 700;

    private readonly nint[] _texts;
    private readonly bool _isLocal;
    private nint _inlet;
    private double _correctionSeconds;
    private double _correctedAt;

    private LslInlet(nint inlet, LslStream stream)
    {
        _inlet = inlet;
        Stream = stream;
        _texts = new nint[stream.ChannelCount];
        _isLocal = stream.IsLocal;
    }

    /// <summary>With its channel descriptions.</summary>
    public LslStream Stream { get; }

    /// <summary>Asks a stream for its whole description; null if it does not answer.</summary>
    public static LslStream? Describe(LslStream stream, double timeoutSeconds)
    {
        using LslInlet? inlet = Connect(stream, timeoutSeconds, recover: false);
        return inlet?.Stream;
    }

    /// <param name="recover">
    /// Lets liblsl join the next run of the stream by itself, which it does silently even if the rate or the
    /// montage has changed. That is safe only for markers.
    /// </param>
    /// <returns>Null if the stream does not answer in time.</returns>
    public static LslInlet? Open(LslStream stream, double timeoutSeconds, bool recover = false)
    {
        if (Connect(stream, timeoutSeconds, recover) is not { } inlet)
        {
            return null;
        }

        inlet.UpdateTimeCorrection(timeoutSeconds);
        if (LiveThread.CallWithRaisedPriority(() => inlet.Subscribe(timeoutSeconds)))
        {
            return inlet;
        }

        inlet.Dispose();
        return null;
    }

    /// <param name="seconds">The sender's timestamp, moved to this machine's clock.</param>
    public bool TryPull(Span<float> sample, double timeoutSeconds, out double seconds)
    {
        double stamp = LslNative.lsl_pull_sample_f(_inlet, sample, sample.Length, timeoutSeconds, out int error);
        if (error == LslNative.LostError)
        {
            // A lost inlet returns at once, and its caller's loop would spin.
            Thread.Sleep(TimeSpan.FromSeconds(timeoutSeconds));
        }

        return TryToLocalTime(stamp, out seconds);
    }

    /// <summary>Takes a waiting event as text, whatever the stream's format. The label is its first channel.</summary>
    public bool TryPull(out string label, out double seconds)
    {
        double stamp = LslNative.lsl_pull_sample_str(_inlet, _texts, _texts.Length, 0, out _);
        bool pulled = TryToLocalTime(stamp, out seconds);
        label = "";
        for (int c = _texts.Length - 1; c >= 0; c--)
        {
            // liblsl allocates empty strings even when there is no sample.
            label = _texts[c] == 0 ? "" : LslNative.DecodeAndFree(_texts[c]);
            _texts[c] = 0;
        }

        return pulled;
    }

    public void Dispose() => Destroy(Interlocked.Exchange(ref _inlet, 0));

    /// <summary>
    /// liblsl takes half a second over this, and for ever while the inlet is connecting to a silent sender.
    /// </summary>
    private static void Destroy(nint inlet)
    {
        if (inlet != 0)
        {
            var destroying = new Thread(() => LslNative.lsl_destroy_inlet(inlet))
            {
                Name = "bci LSL close",
                IsBackground = true,
            };
            destroying.Start();
            destroying.Join(DestroyMs);
        }
    }

    private static LslInlet? Connect(LslStream stream, double timeoutSeconds, bool recover)
    {
        double valuesPerSecond = Math.Max(1, stream.SampleRateHz * stream.ChannelCount);
        int bufferSeconds = (int)Math.Clamp(MaxBufferedValues / valuesPerSecond, LeastBufferSeconds, MostBufferSeconds);
        nint inlet = LslNative.lsl_create_inlet(stream.Handle, bufferSeconds, chunkSamples: 0, recover ? 1 : 0);
        nint info = inlet == 0 ? 0 : LslNative.lsl_get_fullinfo(inlet, timeoutSeconds, out _);
        using var full = new LslInfoHandle(info);
        if (info != 0 && LslStream.Read(info, stream.Handle) is { } described)
        {
            return new LslInlet(inlet, described);
        }

        Destroy(inlet);
        return null;
    }

    /// <summary>Starts liblsl's receiving thread.</summary>
    private bool Subscribe(double timeoutSeconds)
    {
        LslNative.lsl_open_stream(_inlet, timeoutSeconds, out int error);
        return error == 0;
    }

    /// <returns>False for the stamp 0, with which liblsl says that there was no sample.</returns>
    private bool TryToLocalTime(double stamp, out double seconds)
    {
        bool hasSample = stamp != 0;
        if (hasSample && !_isLocal && Clock.NowSeconds - _correctedAt > CorrectEverySeconds)
        {
            UpdateTimeCorrection(timeoutSeconds: 0);
        }

        seconds = LslClock.ToLocal(stamp + _correctionSeconds);
        return hasSample;
    }

    /// <summary>The first estimate takes 0.6 s, which a sender on this machine does not need.</summary>
    private void UpdateTimeCorrection(double timeoutSeconds)
    {
        if (_isLocal)
        {
            return;
        }

        double correction = LslNative.lsl_time_correction(_inlet, timeoutSeconds, out int error);
        if (error == 0)
        {
            _correctionSeconds = correction;
        }

        _correctedAt = Clock.NowSeconds;
    }
}
