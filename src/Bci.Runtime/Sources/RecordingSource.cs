using Bci.Core;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources;

/// <summary>Delivers a recording as if it were live, with its markers and gaps. The caller keeps and disposes the recording.</summary>
public sealed class RecordingSource : ISignalSource
{
    private const double DefaultChunkSeconds = 0.02;
    private const int MaxChunkValues = 1 << 24;

    private readonly IRecording _recording;
    private readonly double _speed;
    private readonly int _chunkSamples;

    /// <param name="speed">A multiple of real time; infinity is as fast as the decoder goes, and then nothing is skipped.</param>
    /// <param name="chunkSamples">Samples per block; 20 ms of them if null.</param>
    public RecordingSource(IRecording recording, double speed = 1, int? chunkSamples = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(speed);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(chunkSamples ?? 1);
        _recording = recording;
        _speed = speed;
        _chunkSamples = Math.Min(
            chunkSamples ?? (int)Math.Ceiling(DefaultChunkSeconds * Signal.SampleRateHz),
            MaxChunkValues / Signal.Channels.Count
        );
    }

    public string Name => $"'{_recording.Name}'";

    public SignalInfo Signal => _recording.Signal;

    internal bool IsFlatOut => double.IsPositiveInfinity(_speed);

    /// <summary>What happened to the decoder when the recording was made, and happens to it again now.</summary>
    internal IEnumerable<Marker> ControlMarkers =>
        _recording
            .Markers.Where(marker => ControlLabels.Contains(marker.Label))
            .Concat(Faults.Dropouts(Signal.SampleRateHz, _recording.SampleCount));

    internal LinkFaults Faults { get; init; } = new();

    /// <summary>How long delivery rests at a gap, so that a client can tell it from the clock.</summary>
    internal double GapSeconds { get; init; }

    public void Run(ISignalSink sink, CancellationToken cancellation)
    {
        using var pacer = new Pacer();
        var markers = new Queue<Marker>(
            _recording.Markers.Where(marker => !marker.IsGap && !ControlLabels.Contains(marker.Label))
        );
        var gaps = new Queue<long>(
            _recording
                .Markers.Where(marker => marker.IsGap && marker.Sample > 0)
                .Select(marker => marker.Sample)
                .Distinct()
        );
        int channels = Signal.Channels.Count;
        float[] block = new float[_chunkSamples * channels];
        long position = 0,
            firstSample = sink.SampleCount;
        Func<double, double> lateness = Faults.Delays && !IsFlatOut ? Faults.Lateness(_speed) : _ => 0;
        double start = Clock.NowSeconds;
        while (!cancellation.IsCancellationRequested)
        {
            if (gaps.TryPeek(out long gap) && gap == position)
            {
                gaps.Dequeue();
                sink.Gap();
                start += GapSeconds;
            }

            int wanted = (int)Math.Min(_chunkSamples, gaps.TryPeek(out gap) ? gap - position : long.MaxValue);
            int count = _recording.Read(block.AsSpan(0, wanted * channels));
            position += count;
            double? due = IsFlatOut ? null : start + (position / (Signal.SampleRateHz * _speed));
            if (
                count == 0
                || (
                    due is { } moment
                    && !pacer.ArriveAt(moment + lateness(position / Signal.SampleRateHz), cancellation)
                )
            )
            {
                return;
            }

            while (markers.TryPeek(out Marker? marker) && marker.Sample < position)
            {
                sink.Mark(markers.Dequeue() with { Sample = firstSample + marker.Sample });
            }

            sink.Write(block.AsSpan(0, count * channels), due);
        }
    }

    public void Dispose() { }
}
