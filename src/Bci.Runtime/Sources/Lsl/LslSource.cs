using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Hardware;
using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>EEG from an LSL stream, with the events of its marker streams. It outlives the sender and joins it again.</summary>
internal sealed class LslSource : ISignalSource
{
    private const double OpenSeconds = 2,
        PullSeconds = 0.05,
        PreviewSeconds = 0.2,
        PreviewWaitSeconds = 0.6;
    private const double TrickleSeconds = 0.002,
        LongestNapSeconds = 0.02,
        NapMarginSeconds = 0.005;
    private const int PollMs = 10;

    private readonly LslDirectory _directory;
    private readonly MarkerInlets _markers;
    private readonly DeviceSetup _device;
    private readonly List<string> _notes = [];
    private readonly List<(float[] Values, double Stamp, double ArrivedSeconds)> _preview = [];
    private LslInlet _inlet;

    public LslSource(string address, SourceOptions options, CancellationToken stop)
    {
        var query = new LslQuery(address);
        _markers = new MarkerInlets(options.Markers);
        _directory = new LslDirectory();
        try
        {
            _inlet = Connect(query, options.TimeoutSeconds, stop);
            Name = $"Stream '{_inlet.Stream.Name}'";
            Preview(query, stop);
            _device = new DeviceSetup(
                Name,
                _inlet.Stream.Name,
                _inlet.Stream.SampleRateHz,
                _inlet.Stream.Channels(),
                options,
                [.. _preview.SelectMany(sample => sample.Values)]
            );
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string Name { get; }

    public SignalInfo Signal => _device.Signal;

    public void Run(ISignalSink sink, CancellationToken cancellation)
    {
        foreach (string note in _notes.Concat(_device.Notes))
        {
            sink.Tell(note);
        }

        var feed = new StampedFeed(
            Name,
            _device,
            sink,
            isPlayback: _inlet.Stream.SourceId.StartsWith(LslOutlet.OwnPrefix, StringComparison.Ordinal)
        );
        _preview.ForEach(early => feed.Add(early.Values, early.Stamp, early.ArrivedSeconds));
        feed.Drained(_preview.Count > 0 ? _preview[^1].ArrivedSeconds : 0);
        _preview.Clear();

        using var watcher = new LslWatcher(_directory, _markers, _inlet.Stream, sink.Tell);
        using var pacer = new Pacer();
        float[] sample = new float[Signal.Channels.Count];
        for (bool last = false; !last; )
        {
            // One more round after the request to stop takes what has arrived by then.
            last = cancellation.IsCancellationRequested;
            int budget = last ? int.MaxValue : (int)Math.Ceiling(Signal.SampleRateHz);
            bool pulled = _inlet.TryPull(sample, last ? 0 : PullSeconds, out double stamp),
                heard = pulled;
            (double now, double newest, long before) = (Clock.NowSeconds, stamp, sink.SampleCount);
            for (; pulled; pulled = --budget > 0 && _inlet.TryPull(sample, 0, out stamp))
            {
                feed.Add(sample, stamp, now);
                newest = stamp;
            }

            feed.Drained(now);
            TakeMarkers(feed, now);
            if (heard)
            {
                watcher.Heard(now);
                pacer.SleepUntil(
                    NapEnd(Signal.SampleRateHz, sink.SampleCount - before, sink.SamplesToDecision, newest, now),
                    cancellation
                );
            }
            else if (watcher.TakeReplacement() is { } replacement)
            {
                feed.Restart(now);
                watcher.Retire(Interlocked.Exchange(ref _inlet, replacement));
            }
        }

        feed.Restart(Clock.NowSeconds);
    }

    public void Dispose() => Parallel.Invoke(() => _inlet?.Dispose(), _markers.Dispose, _directory.Dispose);

    /// <summary>Waking for each of a trickle of single samples costs more than decoding them, so those far from a decision may gather.</summary>
    /// <returns>A moment before the sample that completes the hop can have been measured; one in the past if the stamps leave that open.</returns>
    internal static double NapEnd(
        double rateHz,
        long samplesPulled,
        long samplesToDecision,
        double newestStamp,
        double nowSeconds
    ) =>
        samplesPulled > 0 && samplesPulled <= TrickleSeconds * rateHz && newestStamp <= nowSeconds
            ? Math.Min(nowSeconds + LongestNapSeconds, newestStamp + (samplesToDecision / rateHz) - NapMarginSeconds)
            : 0;

    private void TakeMarkers(StampedFeed feed, double nowSeconds)
    {
        while (_markers.TryPull(out string label, out double stamp))
        {
            feed.AddMarker(label, stamp, nowSeconds);
        }

        feed.MarkersTaken(nowSeconds);
    }

    private LslInlet Connect(LslQuery query, double timeoutSeconds, CancellationToken stop)
    {
        for (double deadline = Clock.NowSeconds + timeoutSeconds; ; Thread.Sleep(PollMs))
        {
            stop.ThrowIfCancellationRequested();
            bool complete = _directory.IsComplete || query.IsUnique;
            LslStream[] streams = _directory.List();

            // While the search goes on, a stream whose markers are known is already previewed. Preview makes sure that it has no twin.
            if (
                query.Pick(streams) is { } stream
                && (
                    complete ? streams
                    : stream.IsSignal ? _markers.Certain(streams, stream)
                    : null
                )
                    is { } known
            )
            {
                if (
                    !stream.IsSignal
                    || stream.ChannelCount is < 1 or > Limits.Channels
                    || stream.SampleRateHz is < 1 or > Limits.HighestRateHz
                )
                {
                    throw new BadInputException(
                        $"The stream {stream} is not a sampled signal. Name the EEG stream; 'bci streams' lists them all."
                    );
                }

                // The markers come first, so that none is missed between the first samples.
                _markers.RequireUnique(streams);
                _markers.Update(known, stream, _notes.Add);
                if (LslInlet.Open(stream, OpenSeconds) is { } inlet)
                {
                    return inlet;
                }
            }

            if (Clock.NowSeconds > deadline && _directory.IsComplete)
            {
                throw query.NotFound(streams, timeoutSeconds);
            }
        }
    }

    /// <summary>Takes the first samples, which show what the channels really hold. They are delivered when the run starts.</summary>
    private void Preview(LslQuery query, CancellationToken stop)
    {
        LslStream stream = _inlet.Stream;
        double deadline = Clock.NowSeconds + PreviewWaitSeconds,
            wanted = Math.Max(CounterChannels.LeastSamples, PreviewSeconds * stream.SampleRateHz);
        while (
            ((_preview.Count < wanted && Clock.NowSeconds < deadline) || !(_directory.IsComplete || query.IsUnique))
            && !stop.IsCancellationRequested
        )
        {
            float[] values = new float[stream.ChannelCount];
            if (_inlet.TryPull(values, PollMs / 1000.0, out double stamp))
            {
                _preview.Add((values, stamp, Clock.NowSeconds));
            }
        }

        // A stream that has only just started may have been seen a moment before its twin or its markers.
        LslStream[] streams = _directory.List();
        query.Pick(streams);
        _markers.RequireUnique(streams);
        _markers.Update(streams, stream, _notes.Add);
        if (_markers.Missing is { } missing)
        {
            _notes.Add($"The marker stream '{missing}' is not there yet. It is joined when it appears.");
        }
    }
}
