using System.Collections.Concurrent;
using Bci.Core;
using Bci.Runtime.Recording;
using Bci.Runtime.Sources;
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

/// <summary>The acquisition thread's half of the pipeline: it hands each block to the decoder, the recorder and the signal check.</summary>
/// <remarks>When the decoder's queue is full a live block passes it by, and the decoder skips; a flat-out replay waits.</remarks>
internal sealed class Intake : ISignalSink
{
    private const double QueueSeconds = 4,
        LeastPatienceMs = 100;
    private const int MostQuietPieces = 256;

    private readonly SignalInfo _signal;
    private readonly PipelineOptions _options;
    private readonly Notices _notices;
    private readonly bool _flatOut;
    private readonly CancellationToken _stop;
    private readonly Backlog _backlog = new();
    private readonly MarkerPlacer _placer;
    private readonly ConcurrentQueue<(string Label, double Seconds)> _timedMarkers = new();
    private long _sampleCount,
        _gapCount,
        _wakeAtSample;
    private double _writtenSeconds;
    private int _quietPieces;
    private bool _afterGap,
        _inDoubt;

    public Intake(SignalInfo signal, PipelineOptions options, Notices notices, bool flatOut, CancellationToken stop)
    {
        (_signal, _options, _notices, _flatOut, _stop) = (signal, options, notices, flatOut, stop);
        _placer = new MarkerPlacer(Mark);
        Samples = SampleQueue.Holding(QueueSeconds, signal);
    }

    public SampleQueue Samples { get; }

    public Mailbox<Piece> Pieces { get; } = new(capacity: 4096, dropOldest: false);

    public long SampleCount => Volatile.Read(ref _sampleCount);

    public long GapCount => Volatile.Read(ref _gapCount);

    /// <summary>When the source last delivered, whenever that was due.</summary>
    public double WrittenSeconds => Volatile.Read(ref _writtenSeconds);

    /// <summary>How many more samples the next decision needs at least; not above 0 if that is not known, or if a short pause would count as stale.</summary>
    public long SamplesToDecision =>
        _options.StaleAfterMs < LeastPatienceMs ? 0 : Volatile.Read(ref _wakeAtSample) - SampleCount;

    public RateMeter Rate { get; } = new();

    /// <summary>The events from the source and from <see cref="MarkAt"/>.</summary>
    public long MarkerCount { get; private set; }

    private SessionRecorder? Recorder => _options.Recorder;

    /// <summary>From the decoder thread: no decision falls before this count of samples, so fewer need not wake it.</summary>
    public void WakeAt(long sample) => Volatile.Write(ref _wakeAtSample, sample);

    public void Write(ReadOnlySpan<float> samples, double? dueSeconds = null, double? sampledSeconds = null)
    {
        int channels = _signal.Channels.Count;
        if (samples.Length % channels != 0)
        {
            throw new ArgumentException(
                $"{samples.Length} values are not whole samples of {channels} channels.",
                nameof(samples)
            );
        }

        if (samples.IsEmpty)
        {
            return;
        }

        Volatile.Write(ref _writtenSeconds, Clock.NowSeconds);
        double arrived = dueSeconds ?? _writtenSeconds,
            period = 1 / _signal.SampleRateHz;
        double age = dueSeconds is null && !_flatOut ? _backlog.Arrive(arrived, samples.Length / channels * period) : 0;
        bool afterGap = _afterGap && _sampleCount > 0;
        if (afterGap)
        {
            Recorder?.Mark(_sampleCount, Marker.GapLabel);
            Volatile.Write(ref _gapCount, _gapCount + 1);
        }

        long start = _sampleCount;
        Volatile.Write(ref _sampleCount, start + (samples.Length / channels));
        Enqueue(
            samples,
            new Piece(start, 0, arrived, age, (arrived - sampledSeconds) ?? double.NaN, afterGap, _inDoubt)
        );
        Recorder?.Write(samples);
        _options.History?.Write(samples);
        Rate.Count(_sampleCount, arrived, restart: _afterGap || age > DecoderLoop.MaxAgeSeconds);
        _afterGap = false;

        TakeTimedMarkers();
        _placer.Advance(_sampleCount - 1, sampledSeconds ?? (arrived - age), period, afterGap);
    }

    public void Mark(Marker marker)
    {
        Recorder?.Mark(marker.Sample, ControlLabels.Disarm(marker.Label), marker.DurationSamples);
        MarkerCount++;
        if (_options.Learn)
        {
            _options.Learner?.Notice(marker);
        }
    }

    /// <summary>From any thread: marks the sample that was measured at that moment.</summary>
    public void MarkAt(string label, double seconds) => _timedMarkers.Enqueue((label, seconds));

    public void Gap(double lostSeconds = double.PositiveInfinity)
    {
        _afterGap = true;
        _backlog.Lose(lostSeconds);
    }

    public void Doubt(bool inDoubt) => _inDoubt = inDoubt;

    public void Tell(string message) => _notices.Tell(message);

    public void Finish()
    {
        TakeTimedMarkers();
        _placer.Flush();
        Pieces.Close();
    }

    private void TakeTimedMarkers()
    {
        while (_timedMarkers.TryDequeue(out var marker))
        {
            _placer.Add(marker.Label, marker.Seconds);
        }
    }

    private void Enqueue(ReadOnlySpan<float> samples, Piece piece)
    {
        int channels = _signal.Channels.Count;
        while (!samples.IsEmpty)
        {
            piece = piece with { Count = Math.Min(samples.Length / channels, Samples.CapacitySamples / 4) };

            // A paced block can be larger than the queue, so a replay waits for the decoder however it is paced.
            while (!HasRoom(piece.Count) && _options.IsReplay && !_stop.IsCancellationRequested)
            {
                Pieces.WaitForRoom();
            }

            if (HasRoom(piece.Count))
            {
                Samples.Write(samples[..(piece.Count * channels)]);
                bool quiet =
                    piece.Start + piece.Count < Volatile.Read(ref _wakeAtSample)
                    && !piece.AfterGap
                    && _quietPieces < MostQuietPieces;
                _quietPieces = quiet ? _quietPieces + 1 : 0;
                Pieces.TryPost(piece, wake: !quiet);
            }

            samples = samples[(piece.Count * channels)..];
            piece = piece with { Start = piece.Start + piece.Count, AfterGap = false };
        }
    }

    private bool HasRoom(int samples) => Samples.FreeSamples >= samples && !Pieces.IsFull;
}
