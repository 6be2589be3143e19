using System.Collections.Concurrent;
using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>
/// Does the slow work of staying connected, off the acquisition thread: it joins marker streams as they appear, and when
/// the signal falls silent it looks for the same amplifier and opens a new inlet.
/// </summary>
internal sealed class LslWatcher : IDisposable
{
    private const double SilentSeconds = 0.5,
        OpenSeconds = 1;

    // The same run of a stream may be silent because its connection broke, or only because its sender is idle.
    private const double RedialSeconds = 3;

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
        (_directory, _markers, _signal, _tell) = (directory, markers, signal, tell);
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
        _stop.Set();
        _thread.Join();
        _replacement?.Dispose();
        Task.WaitAll(_retiring);
        _stop.Dispose();
    }

    private void Run()
    {
        while (!_stop.Wait(SilenceSeconds > SilentSeconds ? 100 : 500))
        {
            LslStream[] streams = _directory.List();
            _markers.Update(streams, _signal, _tell);
            if (
                Volatile.Read(ref _replacement) is null
                && _signal is { } signal
                && SilenceSeconds > SilentSeconds
                && Successor(streams, signal) is { } next
                && (next.Uid != signal.Uid || SilenceSeconds > RedialSeconds)
            )
            {
                Volatile.Write(ref _replacement, LslInlet.Open(next, OpenSeconds));
            }
        }
    }

    /// <summary>The one living stream that is the same amplifier with the same montage.</summary>
    private LslStream? Successor(LslStream[] streams, LslStream signal)
    {
        LslStream[] namesakes = Array.FindAll(streams, stream =>
            stream.Name == signal.Name
            && stream.Host == signal.Host
            && stream.SourceId == signal.SourceId
            && stream.IsSignal
        );
        if (namesakes.All(stream => stream.Uid == signal.Uid))
        {
            return namesakes.FirstOrDefault();
        }

        LslStream[] living =
        [
            .. namesakes
                .Where(stream => !_refused.Contains(stream.Uid))
                .Select(stream => LslInlet.Describe(stream, OpenSeconds))
                .OfType<LslStream>(),
        ];
        if (Array.Find(living, stream => stream.Uid == signal.Uid) is { } original)
        {
            return original;
        }

        if (
            living is [var only]
            && only.SampleRateHz == signal.SampleRateHz
            && only.Channels().SequenceEqual(signal.Channels())
        )
        {
            return only;
        }

        if (living.Length > 0)
        {
            _refused.UnionWith(living.Select(stream => stream.Uid));
            _tell(
                living.Length > 1
                    ? $"{living.Length} streams now have the name '{signal.Name}', so none is taken: {string.Join("; ", living.Select(stream => stream.ToString()))}. Close them and start one."
                    : $"The stream came back as {living[0]}, with other channels or another rate, so it is not taken. Start it with the settings that it had."
            );
        }

        return null;
    }
}
