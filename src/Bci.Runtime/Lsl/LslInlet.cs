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
    public LslStream Stream { get; private set; }

    /// <summary>Asks a stream for its whole description, without becoming its consumer.</summary>
    /// <remarks>For short commands only: if the sender has gone, liblsl 1.16 leaks a thread and its sockets.</remarks>
    /// <returns>Null if it does not answer.</returns>
    public static LslStream? Describe(LslStream stream, double timeoutSeconds)
    {
        using LslInlet? inlet = Create(stream, LeastBufferSeconds, recover: false);
        return inlet?.TryReadDescription(timeoutSeconds) == true ? inlet.Stream : null;
    }

    /// <param name="recover">
    /// Lets liblsl join the next run of the stream by itself, which it does silently even if the rate or the
    /// montage has changed. That is safe only for markers.
    /// </param>
    /// <returns>Null if the stream does not answer in time.</returns>
    public static LslInlet? Open(LslStream stream, double timeoutSeconds, bool recover = false)
    {
        double valuesPerSecond = Math.Max(1, stream.SampleRateHz * stream.ChannelCount);
        int bufferSeconds = (int)Math.Clamp(MaxBufferedValues / valuesPerSecond, LeastBufferSeconds, MostBufferSeconds);
        if (Create(stream, bufferSeconds, recover) is not { } inlet)
        {
            return null;
        }

        // Subscribing comes first. It fails cleanly if the sender has gone, where asking for the description leaks.
        bool subscribed = LiveThread.CallWithRaisedPriority(() => inlet.Subscribe(timeoutSeconds));
        if (subscribed && inlet.TryReadDescription(timeoutSeconds))
        {
            inlet.UpdateTimeCorrection(timeoutSeconds);
            return inlet;
        }

        inlet.Dispose();
        return null;
    }

    /// <summary>An inlet only for <see cref="DrainAndCheckLost"/>; null if the stream does not answer.</summary>
    public static LslInlet? OpenProbe(LslStream stream, double timeoutSeconds)
    {
        LslInlet? inlet = Create(stream, LeastBufferSeconds, recover: false);
        if (inlet is null || inlet.Subscribe(timeoutSeconds))
        {
            return inlet;
        }

        inlet.Dispose();
        return null;
    }

    /// <summary>Discards the waiting samples, and says whether the connection has ended.</summary>
    public bool DrainAndCheckLost()
    {
        while (true)
        {
            double stamp = LslNative.lsl_pull_sample_str(_inlet, _texts, _texts.Length, 0, out int error);
            TakeTexts();
            if (stamp == 0)
            {
                return error == LslNative.LostError;
            }
        }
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
        label = TakeTexts();
        return TryToLocalTime(stamp, out seconds);
    }

    /// <summary>Takes a waiting event, with each channel as text.</summary>
    public bool TryPullTexts(out string[] texts, out double seconds)
    {
        double stamp = LslNative.lsl_pull_sample_str(_inlet, _texts, _texts.Length, 0, out _);
        texts = stamp == 0 ? [] : Array.ConvertAll(_texts, text => text == 0 ? "" : LslNative.Decode(text));
        TakeTexts();
        return TryToLocalTime(stamp, out seconds);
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

    private static LslInlet? Create(LslStream stream, int bufferSeconds, bool recover)
    {
        nint inlet = LslNative.lsl_create_inlet(stream.Handle, bufferSeconds, chunkSamples: 0, recover ? 1 : 0);
        return inlet == 0 ? null : new LslInlet(inlet, stream);
    }

    /// <returns>False also if another stream answers, which has taken over the port.</returns>
    private bool TryReadDescription(double timeoutSeconds)
    {
        nint info = LslNative.lsl_get_fullinfo(_inlet, timeoutSeconds, out _);
        using var full = new LslInfoHandle(info);
        LslStream? described = info == 0 ? null : LslStream.Read(info, Stream.Handle);
        if (described?.Uid != Stream.Uid)
        {
            return false;
        }

        Stream = described;
        return true;
    }

    /// <summary>Frees the strings of the last pull, and returns the first.</summary>
    private string TakeTexts()
    {
        string first = "";
        for (int c = _texts.Length - 1; c >= 0; c--)
        {
            // liblsl allocates empty strings even when there is no sample.
            first = _texts[c] == 0 ? "" : LslNative.DecodeAndFree(_texts[c]);
            _texts[c] = 0;
        }

        return first;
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
