using Bci.Core;
using Bci.Runtime.Lsl;
using Bci.Runtime.Sources.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Rda;

/// <summary>EEG and markers from BrainVision Recorder's Remote Data Access. It follows a stop, a new start and a lost connection.</summary>
internal sealed class RdaSource : ISignalSource
{
    public const int FloatPort = 51244,
        IntegerPort = 51234;

    private readonly RdaConnection _connection;
    private readonly DeviceSetup _device;
    private readonly RdaStart _first;
    private readonly MarkerInlets? _lslMarkers;
    private readonly LslDirectory? _directory;
    private readonly List<Marker> _markers = [];
    private readonly HashSet<RdaType> _unknown = [];
    private RdaStart? _current;
    private ISignalSink? _sink;
    private float[] _values = [];
    private uint _previousBlock;
    private long _blocksSinceStart;
    private bool _damaged;

    public RdaSource(string address, SourceOptions options, CancellationToken stop)
    {
        var server = Endpoint.Parse(address, "The RDA address", FloatPort);
        Name = $"The RDA server at {server}";
        _connection = new RdaConnection(server, Damaged, Lost);
        try
        {
            if (options.Markers is { } markers && !markers.Equals("none", StringComparison.OrdinalIgnoreCase))
            {
                (_lslMarkers, _directory) = (new MarkerInlets(markers), new LslDirectory());
            }

            (_first, string[] units) = AwaitStart(options.TimeoutSeconds, stop);
            _current = _first;
            StatedChannel[] channels =
            [
                .. _first.Names.Select(
                    (name, c) => new StatedChannel(name, Unit: units.Length == _first.Names.Length ? units[c] : "µV")
                ),
            ];
            _device = new DeviceSetup(Name, "RDA", _first.SampleRateHz, channels, options, []);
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
        _sink = sink;
        _device.Notes.ForEach(sink.Tell);
        using LslWatcher? watcher = _directory is null
            ? null
            : new LslWatcher(_directory, _lslMarkers!, signal: null, sink.Tell);
        var placer = new MarkerPlacer(marker => _device.Mark(marker, sink));

        // After the request to stop, a moment more takes what has arrived by then.
        for (
            double? endSeconds = null;
            !(Clock.NowSeconds > endSeconds);
            endSeconds ??= cancellation.IsCancellationRequested ? Clock.NowSeconds + 0.02 : null
        )
        {
            long before = sink.SampleCount;
            if (_connection.TryRead(out RdaType type, out ReadOnlySpan<byte> body, cancellation))
            {
                Handle(type, body, sink);
            }

            while (_lslMarkers is not null && _lslMarkers.TryPull(out string label, out double seconds))
            {
                placer.Add(label, Math.Abs(seconds - Clock.NowSeconds) < 60 ? seconds : Clock.NowSeconds);
            }

            if (sink.SampleCount > before)
            {
                // RDA has no timestamps, so a block's last sample is taken to be as old as its arrival.
                placer.Advance(
                    sink.SampleCount - 1,
                    Clock.NowSeconds,
                    1 / Signal.SampleRateHz,
                    afterGap: _blocksSinceStart == 1
                );
            }
        }

        placer.Flush();
    }

    public void Dispose()
    {
        _connection.Dispose();
        _lslMarkers?.Dispose();
        _directory?.Dispose();
    }

    private (RdaStart, string[] Units) AwaitStart(double timeoutSeconds, CancellationToken stop)
    {
        string[] units = [];
        for (
            double deadline = Clock.NowSeconds + timeoutSeconds;
            Clock.NowSeconds < deadline;
            stop.ThrowIfCancellationRequested()
        )
        {
            if (_connection.TryRead(out RdaType type, out ReadOnlySpan<byte> body, stop))
            {
                units = type == RdaType.Info ? RdaMessages.ReadUnits(body) : units;
                if (type == RdaType.Start && RdaMessages.ReadStart(body) is { } start)
                {
                    return (start, units);
                }

                _damaged |= type == RdaType.Start;
            }
        }

        throw new DeviceException(
            _damaged
                ? $"{Name} sent no valid RDA start message in {timeoutSeconds:0.#} s. Check the port: Recorder uses {FloatPort} and {IntegerPort}."
            : _connection.Unreachable is { } why
                ? $"{Name} could not be reached in {timeoutSeconds:0.#} s ({why}). Start Recorder, enable Remote Data Access in it, and check the firewall."
            : $"{Name} answers, but sent no signal in {timeoutSeconds:0.#} s. Start monitoring in Recorder."
        );
    }

    private void Handle(RdaType type, ReadOnlySpan<byte> body, ISignalSink sink)
    {
        switch (type)
        {
            case RdaType.Data16 or RdaType.Data32 when _current is not null:
                Deliver(type, body, _current, sink);
                break;
            case RdaType.Start:
                Begin(RdaMessages.ReadStart(body), sink);
                break;
            case RdaType.Stop:
                _current = null;
                sink.Tell($"{Name} has stopped acquiring. The signal goes on when it starts again.");
                break;
            case not (>= RdaType.Start and <= RdaType.Info or (RdaType)10_000 or (RdaType)100_000)
                when _unknown.Count < 8 && _unknown.Add(type):
                // The known ones that are passed over in silence are states, impedances, keep-alives and PyCorder's greeting.
                sink.Tell($"{Name} sent a message of the unknown type {(uint)type}, which is passed over.");
                break;
        }
    }

    private void Begin(RdaStart? start, ISignalSink sink)
    {
        _current =
            start is not null && start.SampleRateHz == _first.SampleRateHz && start.Names.SequenceEqual(_first.Names)
                ? start
                : null;
        _blocksSinceStart = 0;
        sink.Gap();
        if (_current is null)
        {
            sink.Tell(
                start is null
                    ? $"{Name} sent a damaged start message. Stop and start monitoring in Recorder."
                    : $"{Name} started again with other channels or another rate ({start.Names.Length} at {start.SampleRateHz:0.##} Hz), so its signal is not taken. Go back to the workspace that it had."
            );
        }
    }

    private void Deliver(RdaType type, ReadOnlySpan<byte> body, RdaStart start, ISignalSink sink)
    {
        int channels = start.Names.Length;
        if (!RdaMessages.TryReadData(body, type, channels, ref _values, _markers, out uint block, out int points))
        {
            Damaged("a block that is shorter than its samples and markers");
            return;
        }

        // The first number after a start cannot be trusted, and some servers do not count at all.
        uint step = _blocksSinceStart++ >= 2 ? block - _previousBlock : 0;
        if (step > 1 || (_damaged && step == 0))
        {
            sink.Gap(
                step is > 1 and < int.MaxValue ? (step - 1.0) * points / start.SampleRateHz : double.PositiveInfinity
            );
            sink.Tell(
                $"{Name} lost {(step is > 1 and < int.MaxValue ? $"{step - 1} of its" : "some")} blocks. The place is marked as a gap."
            );
        }

        (_previousBlock, _damaged) = (block, false);
        Span<float> samples = _values.AsSpan(0, points * channels);
        for (int at = 0; at < samples.Length; at += channels)
        {
            for (int c = 0; c < channels; c++)
            {
                samples[at + c] = (float)(samples[at + c] * start.Resolutions[c]);
            }
        }

        long first = sink.SampleCount;
        _device.Deliver(samples, sink, sampledSeconds: null);
        foreach (Marker marker in _markers)
        {
            _device.Mark(marker with { Sample = Math.Max(0, first + marker.Sample) }, sink);
        }
    }

    private void Damaged(string what)
    {
        _damaged = true;
        _sink?.Tell($"{Name} sent {what}, which is passed over.");
    }

    private void Lost(string why)
    {
        _current = null;
        _sink?.Tell($"{Name} {why}. It is called again until it answers.");
    }
}
