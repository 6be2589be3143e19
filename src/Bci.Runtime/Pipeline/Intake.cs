using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Runtime.Events;
using Bci.Runtime.Sources;
using Bci.Runtime.Threading;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>Samples on their way to the decoder; their values wait in the sample queue.</summary>
/// <param name="AgeSeconds">How old they already were on arrival.</param>
/// <param name="TransportSeconds">From the device's timestamp to arrival; NaN if there is none.</param>
internal readonly record struct Piece(
    long Start,
    int Count,
    double ArrivedSeconds,
    double AgeSeconds,
    double TransportSeconds,
    bool AfterGap,
    bool InDoubt
);

/// <summary>The acquisition thread's half of the pipeline: it hands each block to decoder and recorder.</summary>
/// <remarks>
/// When the decoder's queue is full a live block passes it by, and the decoder skips; a replay waits.
/// </remarks>
[SuppressMessage("Design", "CA1001", Justification = "The slim events never make a handle.")]
internal sealed class Intake : ISignalSink
{
    private const double QueueSeconds = 4;

    // With less patience than this, a source that naps until the next hop would count as stale.
    private const double LeastPatienceMs = 100;
    private const int MostQuietPieces = 256;

    private readonly RunContext _run;
    private readonly ISignalListener? _listener;
    private readonly Action<Replay>? _prepareReplay;
    private readonly int _channels;
    private readonly Backlog _backlog = new();
    private readonly MarkerPlacer _placer;
    private readonly ConcurrentQueue<(string Label, double Seconds)> _timedMarkers = new();
    private readonly ManualResetEventSlim _signalled = new(initialState: false, spinCount: 0);
    private readonly ManualResetEventSlim _decoderIsUp = new(initialState: false, spinCount: 0);
    private long _sampleCount;
    private long _gapCount;
    private long _wakeAtSample;
    private double _writtenSeconds;
    private int _quietPieces;
    private bool _afterGap;
    private bool _inDoubt;
    private bool _toldOfOutsideCues;

    /// <param name="prepareReplay">Called on the acquisition thread, before the decoder begins.</param>
    public Intake(RunContext run, ISignalListener? listener = null, Action<Replay>? prepareReplay = null)
    {
        _run = run;
        _listener = listener;
        _prepareReplay = prepareReplay;
        _channels = run.Signal.Channels.Count;
        _placer = new MarkerPlacer(marker => Mark(marker, isScripted: false));
        Samples = SampleQueue.Holding(QueueSeconds, run.Signal);
    }

    /// <inheritdoc cref="RunSetup.OwnCues"/>
    public IReadOnlyList<string> OwnCues { get; init; } = [];

    public SampleQueue Samples { get; }

    public Mailbox<Piece> Pieces { get; } = new(capacity: 4096, dropOldest: false);

    public long SampleCount => Volatile.Read(ref _sampleCount);

    public long GapCount => Volatile.Read(ref _gapCount);

    /// <summary>When the source last delivered, whenever that was due.</summary>
    public double WrittenSeconds => Volatile.Read(ref _writtenSeconds);

    public long SamplesToDecision =>
        _run.Options.StaleAfterMs < LeastPatienceMs ? 0 : Volatile.Read(ref _wakeAtSample) - SampleCount;

    public RateMeter Rate { get; } = new();

    /// <summary>The events from the source and from <see cref="MarkAt"/>.</summary>
    public long MarkerCount { get; private set; }

    /// <summary>On the decoder thread: waits until the source is about to deliver, or has ended.</summary>
    public void WaitForSignal()
    {
        _decoderIsUp.Set();
        _signalled.Wait();
    }

    /// <summary>Before the source runs, so that its first samples do not wait for a thread to start.</summary>
    public void WaitForDecoder() => _decoderIsUp.Wait();

    /// <summary>
    /// From the decoder thread: no decision falls before this sample, so earlier ones need not wake it.
    /// </summary>
    public void WakeAt(long sample) => Volatile.Write(ref _wakeAtSample, sample);

    public void BeginReplay(Replay replay)
    {
        // A source may play several recordings in turn, but the script's samples count from the start of the run.
        if (!_signalled.IsSet)
        {
            _prepareReplay?.Invoke(replay);
            _run.Pace.BeginReplay(replay.IsFlatOut);
            Signal();
        }
    }

    public void Write(ReadOnlySpan<float> samples, double? dueSeconds = null, double? sampledSeconds = null)
    {
        if (samples.Length % _channels != 0)
        {
            throw new ArgumentException(
                $"{samples.Length} values are not whole samples of {_channels} channels.",
                nameof(samples)
            );
        }

        if (samples.IsEmpty)
        {
            return;
        }

        if (!_signalled.IsSet)
        {
            Signal();
        }

        Piece piece = Admit(samples.Length / _channels, dueSeconds, sampledSeconds);
        Enqueue(samples, piece);
        _run.Recorder?.Write(samples);
        _listener?.OnSamples(samples);
        Rate.Count(
            _sampleCount,
            piece.ArrivedSeconds,
            restart: _afterGap || piece.AgeSeconds > DecoderLoop.MaxAgeSeconds
        );
        _afterGap = false;

        TakeTimedMarkers();
        double lastSeconds = sampledSeconds ?? (piece.ArrivedSeconds - piece.AgeSeconds);
        _placer.Advance(_sampleCount - 1, lastSeconds, 1 / _run.Signal.SampleRateHz, piece.AfterGap);
    }

    public void Mark(Marker marker) => Mark(ApartFromOwnCues(marker), isScripted: _run.Pace.IsReplay);

    /// <summary>From any thread: marks the sample that was measured at that moment.</summary>
    public void MarkAt(string label, double seconds) => _timedMarkers.Enqueue((label, seconds));

    public void Gap(double lostSeconds = double.PositiveInfinity)
    {
        _afterGap = true;
        _backlog.Lose(lostSeconds);
    }

    public void Doubt(bool inDoubt) => _inDoubt = inDoubt;

    public void Tell(string message) => _run.Notices.Tell(message);

    public void Finish()
    {
        TakeTimedMarkers();
        _placer.Flush();
        Close();
    }

    /// <summary>From any thread: lets the decoder thread end once it has taken what is waiting.</summary>
    public void Close()
    {
        Pieces.Close();
        _signalled.Set();
    }

    private void Signal()
    {
        _run.Pace.RaisePriority();
        _signalled.Set();
    }

    /// <summary>Counts a block, and says when it came and how old it is.</summary>
    private Piece Admit(int count, double? dueSeconds, double? sampledSeconds)
    {
        Volatile.Write(ref _writtenSeconds, Clock.NowSeconds);
        double arrivedSeconds = dueSeconds ?? _writtenSeconds;
        bool isUnpaced = dueSeconds is null && !_run.Pace.IsFlatOut;
        double ageSeconds = isUnpaced ? _backlog.Arrive(arrivedSeconds, count / _run.Signal.SampleRateHz) : 0;
        double transportSeconds = (arrivedSeconds - sampledSeconds) ?? double.NaN;

        long start = _sampleCount;
        bool afterGap = _afterGap && start > 0;
        if (afterGap)
        {
            _run.Recorder?.Mark(start, Marker.GapLabel);
            _listener?.OnMarker(new Marker(start, Marker.GapLabel));
            Volatile.Write(ref _gapCount, _gapCount + 1);
        }

        Volatile.Write(ref _sampleCount, start + count);
        return new Piece(start, count, arrivedSeconds, ageSeconds, transportSeconds, afterGap, _inDoubt);
    }

    private void Mark(Marker marker, bool isScripted)
    {
        marker = marker with { Label = EventMarkers.Escape(marker.Label) };
        _run.Recorder?.Mark(marker.Sample, marker.Label, marker.DurationSamples);
        _run.Events.Notice(marker, isScripted);
        _listener?.OnMarker(marker);
        MarkerCount++;
    }

    // The person follows the session's cues, so another program's must not pass for trials.
    private Marker ApartFromOwnCues(Marker marker)
    {
        if (!OwnCues.Any(cue => CueLabels.Matches(marker.Label, cue)))
        {
            return marker;
        }

        if (!_toldOfOutsideCues)
        {
            _toldOfOutsideCues = true;
            Tell(
                $"Another program sends the marker '{marker.Label}', as this protocol does. Its markers are recorded "
                    + "with '(received)' after them, and are no trials. To follow them instead, use "
                    + "'calibrate --live --outside-cues', or run without a protocol."
            );
        }

        return marker with
        {
            Label = $"{marker.Label} (received)",
        };
    }

    private void TakeTimedMarkers()
    {
        while (_timedMarkers.TryDequeue(out (string Label, double Seconds) marker))
        {
            _placer.Add(marker.Label, marker.Seconds);
        }
    }

    private void Enqueue(ReadOnlySpan<float> samples, Piece piece)
    {
        while (!samples.IsEmpty)
        {
            piece = piece with { Count = Math.Min(samples.Length / _channels, Samples.CapacitySamples / 4) };

            // A paced block can be larger than the queue, so a replay waits for the decoder however it is paced.
            while (!HasRoom(piece.Count) && _run.Pace.IsReplay && !_run.Stop.IsCancellationRequested)
            {
                Pieces.WaitForRoom();
            }

            if (HasRoom(piece.Count))
            {
                Samples.Write(samples[..(piece.Count * _channels)]);
                Post(piece);
            }

            samples = samples[(piece.Count * _channels)..];
            piece = piece with { Start = piece.Start + piece.Count, AfterGap = false };
        }
    }

    private void Post(Piece piece)
    {
        // The decoder is woken one piece early, so that only the last piece's samples are left when the hop completes.
        bool isFarFromHop = piece.Start + (2 * piece.Count) < Volatile.Read(ref _wakeAtSample);
        bool quiet = isFarFromHop && !piece.AfterGap && _quietPieces < MostQuietPieces;
        _quietPieces = quiet ? _quietPieces + 1 : 0;
        Pieces.TryPost(piece, wake: !quiet);
    }

    private bool HasRoom(int samples) => Samples.FreeSamples >= samples && !Pieces.IsFull;
}
