using Bci.Core;
using Bci.Formats;
using Bci.Formats.Channels;
using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>
/// EEG from an LSL stream, with the events of its marker streams. It outlives the sender and joins it again.
/// </summary>
internal sealed class LslSource : ISignalSource
{
    private const double OpenSeconds = 2;
    private const double PullSeconds = 0.05;
    private const double PreviewSeconds = 0.2;
    private const double PreviewWaitSeconds = 0.6;
    private const double TrickleSeconds = 0.002;
    private const double LongestNapSeconds = 0.02;
    private const double NapMarginSeconds = 0.005;
    private const int PollMs = 10;

    private readonly LslDirectory _directory;
    private readonly MarkerInlets _markers;
    private readonly DeviceSetup _device;
    private readonly List<string> _notes = [];
    private readonly List<PreviewSample> _preview = [];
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
                _inlet.Stream.Header.Profile,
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

        var feed = new StampedFeed(Name, _device, sink, isPlayback: _inlet.Stream.IsFromBci);
        DeliverPreview(feed);

        using var watcher = new LslWatcher(_directory, _markers, _inlet.Stream, sink.Tell);
        using var pacer = new Pacer();
        float[] sample = new float[Signal.Channels.Count];
        bool stopping = false;
        while (!stopping)
        {
            // One more round after the request to stop takes what has arrived by then.
            stopping = cancellation.IsCancellationRequested;
            long countBefore = sink.SampleCount;
            double? newestStamp = PullSamples(feed, sample, stopping, out double now);
            feed.Drained(now);
            TakeMarkers(feed, now);
            if (newestStamp is { } stamp)
            {
                watcher.Heard(now);
                long delivered = sink.SampleCount - countBefore;
                pacer.SleepUntil(
                    NapEnd(Signal.SampleRateHz, delivered, sink.SamplesToDecision, stamp, now),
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

    /// <summary>
    /// Call after <see cref="Run"/> has returned. The parts close in parallel, since each may take 0.5 s.
    /// </summary>
    public void Dispose() => Parallel.Invoke(() => _inlet?.Dispose(), _markers.Dispose, _directory.Dispose);

    /// <summary>
    /// When to pull again. Waking for every single sample costs more than decoding, so the thread sleeps while the next
    /// decision is far off and lets samples queue up.
    /// </summary>
    /// <returns>
    /// A time before the sample that completes the hop can have been measured. It is in the past if samples come in
    /// chunks, or if the stamps cannot tell.
    /// </returns>
    internal static double NapEnd(
        double rateHz,
        long samplesPulled,
        long samplesToDecision,
        double newestStamp,
        double nowSeconds
    )
    {
        bool isTrickle = samplesPulled > 0 && samplesPulled <= TrickleSeconds * rateHz;
        bool stampIsPast = newestStamp <= nowSeconds;
        if (!isTrickle || !stampIsPast)
        {
            return 0;
        }

        double hopEndSeconds = newestStamp + (samplesToDecision / rateHz);
        return Math.Min(nowSeconds + LongestNapSeconds, hopEndSeconds - NapMarginSeconds);
    }

    private static void RequireSignal(LslStream stream)
    {
        bool channelsFit = stream.ChannelCount is >= 1 and <= Limits.Channels;
        bool rateFits = stream.SampleRateHz is >= 1 and <= Limits.HighestRateHz;
        if (!stream.IsSignal || !channelsFit || !rateFits)
        {
            throw new BadInputException(
                $"The stream {stream} is not a sampled signal. Name the EEG stream; 'bci streams' lists them all."
            );
        }
    }

    private void DeliverPreview(StampedFeed feed)
    {
        foreach (PreviewSample sample in _preview)
        {
            feed.Add(sample.Values, sample.Stamp, sample.ArrivedSeconds);
        }

        feed.Drained(_preview.Count > 0 ? _preview[^1].ArrivedSeconds : 0);
        _preview.Clear();
    }

    /// <summary>
    /// Waits briefly for a sample, then takes those queued behind it: up to a second's worth, or all when stopping.
    /// </summary>
    /// <param name="arrivedSeconds">When the wait ended.</param>
    /// <returns>The newest stamp, or null if no sample came.</returns>
    private double? PullSamples(StampedFeed feed, float[] sample, bool stopping, out double arrivedSeconds)
    {
        int remaining = stopping ? int.MaxValue : (int)Math.Ceiling(Signal.SampleRateHz);
        bool pulled = _inlet.TryPull(sample, stopping ? 0 : PullSeconds, out double stamp);
        arrivedSeconds = Clock.NowSeconds;
        double? newestStamp = null;
        while (pulled)
        {
            feed.Add(sample, stamp, arrivedSeconds);
            newestStamp = stamp;
            remaining--;
            pulled = remaining > 0 && _inlet.TryPull(sample, 0, out stamp);
        }

        return newestStamp;
    }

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
        double deadline = Clock.NowSeconds + timeoutSeconds;
        while (true)
        {
            stop.ThrowIfCancellationRequested();

            // Read before the list, so that the list is at least as complete as this says.
            bool searchIsOver = IsSearchOver(query);
            LslStream[] streams = _directory.List();
            if (query.Pick(streams) is { } stream && TryOpen(stream, streams, searchIsOver) is { } inlet)
            {
                return inlet;
            }

            if (Clock.NowSeconds > deadline && _directory.IsComplete)
            {
                throw query.NotFound(streams, timeoutSeconds);
            }

            Thread.Sleep(PollMs);
        }
    }

    private bool IsSearchOver(LslQuery query) => _directory.IsComplete || query.IsUnique;

    /// <summary>
    /// While the search goes on, only a signal whose markers are already known is opened.
    /// <see cref="Preview"/> then makes sure that no second stream matches.
    /// </summary>
    private LslInlet? TryOpen(LslStream stream, LslStream[] streams, bool searchIsOver)
    {
        LslStream[]? markerCandidates = streams;
        if (!searchIsOver)
        {
            markerCandidates = stream.IsSignal && stream.Header.IsEeg ? _markers.Certain(streams, stream) : null;
        }

        if (markerCandidates is null)
        {
            return null;
        }

        RequireSignal(stream);

        // The markers come first, so that none is missed between the first samples.
        _markers.RequireUnique(streams);
        _markers.Update(markerCandidates, stream, _notes.Add);
        return LslInlet.Open(stream, OpenSeconds);
    }

    /// <summary>
    /// Takes the first samples, which show what the channels really hold. They are delivered when the run starts.
    /// </summary>
    private void Preview(LslQuery query, CancellationToken stop)
    {
        LslStream stream = _inlet.Stream;
        double deadline = Clock.NowSeconds + PreviewWaitSeconds;
        double wanted = Math.Max(CounterChannels.LeastSamples, PreviewSeconds * stream.SampleRateHz);
        while (!stop.IsCancellationRequested)
        {
            bool hasEnough = _preview.Count >= wanted || Clock.NowSeconds >= deadline;
            if (hasEnough && IsSearchOver(query))
            {
                break;
            }

            float[] values = new float[stream.ChannelCount];
            if (_inlet.TryPull(values, PollMs / 1000.0, out double stamp))
            {
                _preview.Add(new PreviewSample(values, stamp, Clock.NowSeconds));
            }
        }

        // A stream that has only just started may have been seen before its markers, or before another match.
        // Pick and RequireUnique throw if there are now several.
        LslStream[] streams = _directory.List();
        query.Pick(streams);
        _markers.RequireUnique(streams);
        _markers.Update(streams, stream, _notes.Add);
        if (_markers.Missing is { } missing)
        {
            _notes.Add($"The marker stream '{missing}' is not there yet. It is joined when it appears.");
        }
    }

    private readonly record struct PreviewSample(float[] Values, double Stamp, double ArrivedSeconds);
}
