using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>
/// Does the slow work of staying connected, off the acquisition thread: it joins marker streams as they appear, and
/// when the signal falls silent it looks for the same amplifier and opens a new inlet.
/// </summary>
/// <remarks>
/// The acquisition thread calls the public members. An inlet changes threads through <c>_replacement</c>: the watcher
/// opens it and then publishes it there, and only while that field is null. The acquisition thread clears the field
/// last, after it has updated the stream and the time, so a watcher that sees null also sees those.
/// </remarks>
internal sealed class LslWatcher : IDisposable
{
    private const double SilentSeconds = 0.5;
    private const double OpenSeconds = 1;
    private const int PollMs = 50;
    private const double ListEverySeconds = 0.5;

    // A marker program may be replaced without any sign on its connection.
    private const double ListForMarkersEverySeconds = 0.09;

    // A stream that has been there this long while the signal still came is no restart of it.
    private const double OverlapSeconds = 1;

    // The same run of a stream may be silent because its connection broke, or only because its sender is idle.
    private const double ReconnectSeconds = 3;

    private readonly LslDirectory _directory;
    private readonly MarkerInlets _markers;
    private readonly Action<string> _tell;
    private readonly Thread _thread;
    private readonly ManualResetEventSlim _stop = new(initialState: false, spinCount: 0);
    private readonly InletCloser _closer = new();
    private readonly HashSet<string> _refused = [];
    private volatile LslStream? _signal;
    private LslInlet? _replacement;
    private double _heardSeconds = Clock.NowSeconds;
    private double _replacedSeconds;
    private double _listedSeconds;
    private string? _toldFailure;

    /// <param name="signal">Null to follow marker streams only.</param>
    public LslWatcher(LslDirectory directory, MarkerInlets markers, LslStream? signal, Action<string> tell)
    {
        _directory = directory;
        _markers = markers;
        _signal = signal;
        _tell = tell;
        _thread = new Thread(Run) { Name = "bci LSL watcher", IsBackground = true };
        _thread.Start();
    }

    private double HeardSeconds => Volatile.Read(ref _heardSeconds);

    private double SilenceSeconds => Clock.NowSeconds - Math.Max(HeardSeconds, Volatile.Read(ref _replacedSeconds));

    /// <summary>The inlet in use has delivered, so it needs no replacement.</summary>
    public void Heard(double nowSeconds)
    {
        Volatile.Write(ref _heardSeconds, nowSeconds);
        if (Interlocked.Exchange(ref _replacement, null) is { } needless)
        {
            Retire(needless);
        }
    }

    public LslInlet? TakeReplacement()
    {
        LslInlet? replacement = Volatile.Read(ref _replacement);
        if (replacement is not null)
        {
            _signal = replacement.Stream;
            Volatile.Write(ref _replacedSeconds, Clock.NowSeconds);
            Volatile.Write(ref _replacement, null);
        }

        return replacement;
    }

    /// <summary>Closes an inlet in the background, since that takes half a second.</summary>
    public void Retire(LslInlet inlet) => _closer.Close(inlet);

    public void Dispose()
    {
        // Once the thread has ended, no replacement can appear.
        _stop.Set();
        _thread.Join();
        _replacement?.Dispose();
        _closer.Dispose();
        _stop.Dispose();
    }

    private void Run()
    {
        while (!_stop.Wait(PollMs))
        {
            try
            {
                Poll();
            }
            catch (Exception failure)
            {
                // It would end the process. The inlets in use are unharmed, and the next poll tries again.
                TellOf(failure);
            }
        }
    }

    private void TellOf(Exception failure)
    {
        if (failure.Message == _toldFailure)
        {
            return;
        }

        _toldFailure = failure.Message;
        try
        {
            _tell($"The search for LSL streams failed, and is tried again: {failure.Message}");
        }
        catch (Exception)
        {
            // Telling may be what failed, and there is no other way to the operator.
        }
    }

    private void Poll()
    {
        // The stream is read last, so that it is no older than the replacement and the time.
        double heardSeconds = HeardSeconds;
        bool needsInlet = Volatile.Read(ref _replacement) is null && SilenceSeconds > SilentSeconds;
        LslStream? signal = _signal;
        _markers.CheckConnections(signal, heardSeconds, _tell);
        double listEverySeconds = _markers.HasConnections ? ListForMarkersEverySeconds : ListEverySeconds;
        if (_markers.IsWaiting || (signal is not null && needsInlet))
        {
            _directory.SearchFaster();
        }
        else if (Clock.NowSeconds - _listedSeconds < listEverySeconds)
        {
            return;
        }

        _listedSeconds = Clock.NowSeconds;
        LslStream[] streams = _directory.List();
        _markers.Update(streams, signal, _tell);
        if (signal is null)
        {
            return;
        }

        RefuseTwins(streams, signal, heardSeconds);
        if (needsInlet && SilenceSeconds > SilentSeconds)
        {
            Volatile.Write(ref _replacement, OpenSuccessor(streams, signal));
        }
    }

    /// <summary>A stream that runs beside the signal is another amplifier, however alike the two look.</summary>
    private void RefuseTwins(LslStream[] streams, LslStream signal, double heardSeconds)
    {
        foreach (LslStream stream in Candidates(streams, signal))
        {
            // An earlier run of the signal stays listed for a while after it has ended.
            double listedUntil = signal.FoundSeconds + LslDirectory.ForgetAfterSeconds;
            double besideSince = stream.FoundSeconds > signal.FoundSeconds ? stream.FoundSeconds : listedUntil;
            if (stream.Uid != signal.Uid && heardSeconds > besideSince + OverlapSeconds)
            {
                _refused.Add(stream.Uid);
                _tell(
                    $"A second stream has the name and source id of the signal, and is never taken for it: {stream}."
                );
            }
        }
    }

    private LslStream[] Candidates(LslStream[] streams, LslStream signal) =>
        Array.FindAll(streams, stream =>
            stream.IsSignal && IsSameSender(stream, signal) && !_refused.Contains(stream.Uid)
        );

    private LslInlet? OpenSuccessor(LslStream[] streams, LslStream signal)
    {
        LslStream[] candidates = Candidates(streams, signal);
        if (SilenceSeconds <= ReconnectSeconds && candidates.All(stream => stream.Uid == signal.Uid))
        {
            return null;
        }

        LslInlet[] answering = [.. candidates.Select(stream => LslInlet.Open(stream, OpenSeconds)).OfType<LslInlet>()];
        LslInlet? chosen = Choose(answering, signal);
        foreach (LslInlet inlet in answering.Where(inlet => inlet != chosen))
        {
            Retire(inlet);
        }

        if (chosen is null && answering.Length > 0)
        {
            Refuse(Array.ConvertAll(answering, inlet => inlet.Stream), signal);
        }

        return chosen;
    }

    /// <summary>The same run of the stream, or else the only one, if it has the same montage.</summary>
    private static LslInlet? Choose(LslInlet[] answering, LslStream signal)
    {
        if (Array.Find(answering, inlet => inlet.Stream.Uid == signal.Uid) is { } original)
        {
            return original;
        }

        return answering.Length == 1 && HasSameShape(answering[0].Stream, signal) ? answering[0] : null;
    }

    /// <summary>Says why the streams are not taken. They are not asked again.</summary>
    private void Refuse(LslStream[] streams, LslStream signal)
    {
        _refused.UnionWith(streams.Select(stream => stream.Uid));
        string listed = string.Join<LslStream>("; ", streams);
        if (streams.Length > 1)
        {
            _tell(
                $"{streams.Length} streams now have the name '{signal.Name}', so none is taken: {listed}. "
                    + "Close them and start one."
            );
        }
        else
        {
            _tell(
                $"The stream came back as {listed}, with other channels or another rate, so it is not taken. "
                    + "Start it with the settings that it had."
            );
        }
    }

    private static bool IsSameSender(LslStream a, LslStream b) =>
        a.IsNamesakeOf(b) && (a.SourceId == b.SourceId || a.Header.Profile.NewSourceIdAtEachStart);

    private static bool HasSameShape(LslStream a, LslStream b) =>
        a.SampleRateHz == b.SampleRateHz && a.Channels().SequenceEqual(b.Channels());
}
