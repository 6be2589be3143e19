using System.Collections.Concurrent;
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
    private const int PollMs = 500;
    private const int SilentPollMs = 100;

    // The same run of a stream may be silent because its connection broke, or only because its sender is idle.
    private const double ReconnectSeconds = 3;

    private readonly LslDirectory _directory;
    private readonly MarkerInlets _markers;
    private readonly Action<string> _tell;
    private readonly Thread _thread;
    private readonly ManualResetEventSlim _stop = new(initialState: false, spinCount: 0);
    private readonly ConcurrentQueue<Task> _retiring = new();
    private readonly HashSet<string> _refused = [];
    private volatile LslStream? _signal;
    private LslInlet? _replacement;
    private double _heardSeconds = Clock.NowSeconds;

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

    private double SilenceSeconds => Clock.NowSeconds - Volatile.Read(ref _heardSeconds);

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
            Volatile.Write(ref _heardSeconds, Clock.NowSeconds);
            Volatile.Write(ref _replacement, null);
        }

        return replacement;
    }

    /// <summary>Closes an inlet in the background, since that takes half a second.</summary>
    public void Retire(LslInlet inlet)
    {
        while (_retiring.TryPeek(out Task? oldest) && oldest.IsCompleted)
        {
            _retiring.TryDequeue(out _);
        }

        _retiring.Enqueue(Task.Run(inlet.Dispose));
    }

    public void Dispose()
    {
        // Once the thread has ended, no replacement can appear.
        _stop.Set();
        _thread.Join();
        _replacement?.Dispose();
        Task.WaitAll(_retiring);
        _stop.Dispose();
    }

    private void Run()
    {
        while (!_stop.Wait(SilenceSeconds > SilentSeconds ? SilentPollMs : PollMs))
        {
            LslStream[] streams = _directory.List();
            _markers.Update(streams, _signal, _tell);
            if (Volatile.Read(ref _replacement) is null && _signal is { } signal && SilenceSeconds > SilentSeconds)
            {
                OfferReplacement(streams, signal);
            }
        }
    }

    private void OfferReplacement(LslStream[] streams, LslStream signal)
    {
        if (Successor(streams, signal) is { } next && (next.Uid != signal.Uid || SilenceSeconds > ReconnectSeconds))
        {
            Volatile.Write(ref _replacement, LslInlet.Open(next, OpenSeconds));
        }
    }

    /// <summary>The one answering stream that is the same amplifier with the same montage.</summary>
    private LslStream? Successor(LslStream[] streams, LslStream signal)
    {
        LslStream[] candidates = Array.FindAll(streams, stream => stream.IsSignal && IsSameSender(stream, signal));
        if (candidates.All(stream => stream.Uid == signal.Uid))
        {
            return candidates.FirstOrDefault();
        }

        LslStream[] answering =
        [
            .. candidates
                .Where(stream => !_refused.Contains(stream.Uid))
                .Select(stream => LslInlet.Describe(stream, OpenSeconds))
                .OfType<LslStream>(),
        ];
        if (Array.Find(answering, stream => stream.Uid == signal.Uid) is { } original)
        {
            return original;
        }

        if (answering.Length == 1 && HasSameShape(answering[0], signal))
        {
            return answering[0];
        }

        if (answering.Length > 0)
        {
            Refuse(answering, signal);
        }

        return null;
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
        a.Name == b.Name && a.Host == b.Host && a.SourceId == b.SourceId;

    private static bool HasSameShape(LslStream a, LslStream b) =>
        a.SampleRateHz == b.SampleRateHz && a.Channels().SequenceEqual(b.Channels());
}
