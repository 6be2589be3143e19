using Bci.Runtime.Timing;

namespace Bci.Runtime.Lsl;

/// <summary>A connection to one run of one LSL stream. When the sender goes, it falls silent. One thread at a time.</summary>
internal sealed class LslInlet : IDisposable
{
    private const int BufferSeconds = 360, MaxBufferedValues = 32 << 20;

    private readonly nint[] _texts;
    private readonly bool _isLocal;
    private nint _inlet;
    private double _correctionSeconds, _correctedAt;

    private LslInlet(nint inlet, LslStream stream) => (_inlet, Stream, _texts, _isLocal) = (inlet, stream, new nint[stream.ChannelCount], stream.IsLocal);

    /// <summary>With its channel descriptions.</summary>
    public LslStream Stream { get; }

    /// <summary>Asks a stream for its whole description; null if it does not answer.</summary>
    public static LslStream? Describe(LslStream stream, double timeoutSeconds)
    {
        nint inlet = Create(stream, recover: false);
        if (inlet == 0)
        {
            return null;
        }

        nint info = LslNative.lsl_get_fullinfo(inlet, timeoutSeconds, out _);
        LslNative.lsl_destroy_inlet(inlet);
        return info == 0 ? null : LslStream.Take(info);
    }

    /// <returns>Null if the stream does not answer in time.</returns>
    public static LslInlet? Open(LslStream stream, double timeoutSeconds)
    {
        if (Describe(stream, timeoutSeconds) is not { } described || Create(stream, recover: true) is not (not 0 and var handle))
        {
            return null;
        }

        var inlet = new LslInlet(handle, described);
        inlet.Correct(timeoutSeconds);
        LslNative.lsl_open_stream(handle, timeoutSeconds, out int error);
        if (error == 0)
        {
            return inlet;
        }

        inlet.Dispose();
        return null;
    }

    /// <param name="seconds">The sender's timestamp, moved to this machine's clock.</param>
    public bool TryPull(Span<float> sample, double timeoutSeconds, out double seconds) =>
        Localise(LslNative.lsl_pull_sample_f(_inlet, sample, sample.Length, timeoutSeconds, out _), out seconds);

    /// <summary>Takes a waiting event as text, whatever the stream's format. The label is its first channel.</summary>
    public bool TryPull(out string label, out double seconds)
    {
        bool pulled = Localise(LslNative.lsl_pull_sample_str(_inlet, _texts, _texts.Length, 0, out _), out seconds);
        label = "";
        for (int c = _texts.Length - 1; c >= 0; c--)
        {
            // liblsl allocates empty strings even when there is no sample.
            label = _texts[c] == 0 ? "" : LslNative.Take(_texts[c]);
            _texts[c] = 0;
        }

        return pulled;
    }

    /// <summary>Takes liblsl about half a second.</summary>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref _inlet, 0) is not 0 and var inlet)
        {
            LslNative.lsl_destroy_inlet(inlet);
        }
    }

    // Without recovery liblsl throws away the samples that it holds when the sender goes. With it, liblsl would attach to
    // a look-alike of another rate or montage without a word. So recovery is on, under a source id that nothing matches.
    private static nint Create(LslStream stream, bool recover)
    {
        nint info = LslNative.lsl_streaminfo_from_xml(stream.ToXml($"no-recovery-{stream.Uid}"));
        if (info == 0)
        {
            return 0;
        }

        int bufferSeconds = (int)Math.Clamp(MaxBufferedValues / Math.Max(1, stream.SampleRateHz * stream.ChannelCount), 5, BufferSeconds);
        nint inlet = LslNative.lsl_create_inlet(info, bufferSeconds, chunkSamples: 0, recover ? 1 : 0);
        LslNative.lsl_destroy_streaminfo(info);
        return inlet;
    }

    private bool Localise(double stamp, out double seconds)
    {
        if (stamp != 0 && !_isLocal && Clock.NowSeconds - _correctedAt > 1)
        {
            Correct(timeoutSeconds: 0);
        }

        seconds = LslClock.ToLocal(stamp + _correctionSeconds);
        return stamp != 0;
    }

    /// <summary>The first estimate takes 0.6 s, which a sender on this machine does not need.</summary>
    private void Correct(double timeoutSeconds)
    {
        if (!_isLocal)
        {
            double correction = LslNative.lsl_time_correction(_inlet, timeoutSeconds, out int error);
            (_correctionSeconds, _correctedAt) = (error == 0 ? correction : _correctionSeconds, Clock.NowSeconds);
        }
    }
}
