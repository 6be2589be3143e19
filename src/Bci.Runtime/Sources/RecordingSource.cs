using Bci.Core;
using Bci.Runtime.Events;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources;

/// <summary>Delivers a recording as if it were live, with its markers and gaps. The caller disposes it.</summary>
public sealed class RecordingSource : ISignalSource
{
    private const double DefaultChunkSeconds = 0.02;
    private const int MaxChunkValues = 1 << 24;

    private readonly IRecording _recording;
    private readonly double _speed;
    private readonly int _chunkSamples;

    /// <param name="speed">A multiple of real time. Infinity is as fast as the decoder goes, and skips nothing.</param>
    /// <param name="chunkSamples">Samples per block; 20 ms of them if null.</param>
    public RecordingSource(IRecording recording, double speed = 1, int? chunkSamples = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(speed);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(chunkSamples ?? 1);
        _recording = recording;
        _speed = speed;
        int wanted = chunkSamples ?? (int)Math.Ceiling(DefaultChunkSeconds * Signal.SampleRateHz);
        _chunkSamples = Math.Min(wanted, MaxChunkValues / Signal.Channels.Count);
    }

    public string Name => $"'{_recording.Name}'";

    public SignalInfo Signal => _recording.Signal;

    internal bool IsFlatOut => double.IsPositiveInfinity(_speed);

    internal LinkFaults Faults { get; init; } = new();

    /// <summary>How long delivery rests at a gap, so that a client can tell it from the clock.</summary>
    internal double GapSeconds { get; init; }

    public void Run(ISignalSink sink, CancellationToken cancellation)
    {
        IEnumerable<Marker> dropouts = Faults.Dropouts(Signal.SampleRateHz, _recording.SampleCount);
        sink.BeginReplay(new Replay(_recording.Name, [.. _recording.Markers, .. dropouts], IsFlatOut));

        var markers = new Queue<Marker>(
            _recording.Markers.Where(marker => !marker.IsGap && !EventMarkers.IsEvent(marker.Label))
        );
        Queue<long> gaps = Gaps();
        Func<double, double> lateness = Faults.Delays && !IsFlatOut ? Faults.Lateness(_speed) : _ => 0;
        int channels = Signal.Channels.Count;
        float[] block = new float[_chunkSamples * channels];
        long firstSample = sink.SampleCount;
        long position = 0;
        using var pacer = new Pacer();
        double startSeconds = Clock.NowSeconds;
        while (!cancellation.IsCancellationRequested)
        {
            if (gaps.Peek() == position)
            {
                gaps.Dequeue();
                sink.Gap();
                startSeconds += GapSeconds;
            }

            int wanted = (int)Math.Min(_chunkSamples, gaps.Peek() - position);
            int count = _recording.Read(block.AsSpan(0, wanted * channels));
            if (count == 0)
            {
                return;
            }

            position += count;
            double signalSeconds = position / Signal.SampleRateHz;
            double dueSeconds = startSeconds + (signalSeconds / _speed);
            if (!IsFlatOut && !pacer.ArriveAt(dueSeconds + lateness(signalSeconds), cancellation))
            {
                return;
            }

            while (markers.TryPeek(out Marker? marker) && marker.Sample < position)
            {
                sink.Mark(markers.Dequeue() with { Sample = firstSample + marker.Sample });
            }

            sink.Write(block.AsSpan(0, count * channels), IsFlatOut ? null : dueSeconds);
        }
    }

    public void Dispose() { }

    /// <summary>The samples that follow a gap, and last one that is never reached.</summary>
    private Queue<long> Gaps()
    {
        IEnumerable<Marker> gaps = _recording.Markers.Where(marker => marker.IsGap && marker.Sample > 0);
        return new Queue<long>(gaps.Select(gap => gap.Sample).Distinct().Append(long.MaxValue));
    }
}
