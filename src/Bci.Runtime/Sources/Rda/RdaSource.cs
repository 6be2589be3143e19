using Bci.Core;
using Bci.Formats;
using Bci.Formats.Channels;
using Bci.Formats.Hardware;
using Bci.Runtime.Lsl;
using Bci.Runtime.Sources.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Rda;

/// <summary>
/// EEG and markers from BrainVision Recorder's Remote Data Access.
/// It follows a stop, a new start, a measurement of impedances and a lost connection.
/// </summary>
internal sealed class RdaSource : ISignalSource, IImpedanceSource
{
    public const int FloatPort = 51244;
    public const int IntegerPort = 51234;

    // After the request to stop, reading goes on this long to take what has arrived by then.
    private const double DrainSeconds = 0.02;

    // An LSL event stamped further from now is on some other clock, and is placed by its arrival.
    private const double StrayMarkerSeconds = 60;
    private const int MostUnknownTypesTold = 8;

    private readonly RdaConnection _connection;
    private readonly DeviceSetup _device;
    private readonly RdaStart _first;
    private readonly MarkerInlets? _lslMarkers;
    private readonly LslDirectory? _directory;
    private readonly List<Marker> _markers = [];
    private readonly HashSet<RdaType> _unknown = [];

    // Null while data is not taken: after a stop, a lost connection, or a start that differs from the first.
    private RdaStart? _current;
    private ISignalSink? _sink;
    private float[] _values = [];
    private uint _previousBlock;
    private long _blocksSinceStart;
    private bool _damaged;
    private bool _isMeasuringImpedances;

    // By the server's names. It is replaced whole and never changed, so any thread may read it.
    private volatile Dictionary<string, double> _impedances = [];

    public RdaSource(string address, SourceOptions options, CancellationToken stop)
    {
        var server = Endpoint.Parse(address, "The RDA address", FloatPort);
        Name = $"The RDA server at {server}";
        _connection = new RdaConnection(server, Damaged, Lost);
        try
        {
            if (options.Markers is { } markers && !markers.Equals("none", StringComparison.OrdinalIgnoreCase))
            {
                _lslMarkers = new MarkerInlets(markers);
                _directory = new LslDirectory();
            }

            (_first, string[] units) = AwaitStart(options.TimeoutSeconds, stop);
            _current = _isMeasuringImpedances ? null : _first;
            bool hasUnits = units.Length == _first.Names.Length;
            StatedChannel[] channels =
            [
                .. _first.Names.Select((name, c) => new StatedChannel(name, Unit: hasUnits ? units[c] : "µV")),
            ];
            _device = new DeviceSetup(Name, DeviceProfile.None, _first.SampleRateHz, channels, options, []);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string Name { get; }

    public SignalInfo Signal => _device.Signal;

    /// <remarks>A channel has the name that it has in <see cref="Signal"/>; GND and the like keep theirs.</remarks>
    public IReadOnlyDictionary<string, double> ImpedancesKiloOhms
    {
        get
        {
            Dictionary<string, double> renamed = [];
            foreach ((string name, double kiloOhms) in _impedances)
            {
                int channel = Array.FindIndex(_first.Names, stated => stated.Trim() == name);
                renamed[channel >= 0 ? Signal.Channels[channel].Name : name] = kiloOhms;
            }

            return renamed;
        }
    }

    public void Run(ISignalSink sink, CancellationToken cancellation)
    {
        _sink = sink;
        if (_isMeasuringImpedances)
        {
            TellOfImpedanceMode(sink);
        }

        foreach (string note in _device.Notes)
        {
            sink.Tell(note);
        }

        using LslWatcher? watcher = _directory is null
            ? null
            : new LslWatcher(_directory, _lslMarkers!, signal: null, sink.Tell);
        var placer = new MarkerPlacer(marker => _device.Mark(marker, sink));

        double endSeconds = double.PositiveInfinity;
        while (Clock.NowSeconds <= endSeconds)
        {
            Poll(sink, placer, cancellation);
            if (cancellation.IsCancellationRequested)
            {
                endSeconds = Math.Min(endSeconds, Clock.NowSeconds + DrainSeconds);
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

    // The types that need no handling are states, keep-alives and PyCorder's greeting.
    private static bool IsKnown(RdaType type) =>
        type is (>= RdaType.Start and <= RdaType.Info) or RdaType.KeepAlive or RdaType.PyCorderGreeting;

    private static void Scale(Span<float> samples, double[] resolutions)
    {
        for (int at = 0; at < samples.Length; at += resolutions.Length)
        {
            for (int c = 0; c < resolutions.Length; c++)
            {
                samples[at + c] = (float)(samples[at + c] * resolutions[c]);
            }
        }
    }

    private (RdaStart Start, string[] Units) AwaitStart(double timeoutSeconds, CancellationToken stop)
    {
        RdaInfo? info = null;
        double deadline = Clock.NowSeconds + timeoutSeconds;
        while (Clock.NowSeconds < deadline)
        {
            bool received = _connection.TryRead(out RdaType type, out ReadOnlySpan<byte> body, stop);
            if (received && type == RdaType.Info)
            {
                info = RdaMessages.ReadInfo(body);
            }
            else if (received && type == RdaType.Start)
            {
                if (RdaMessages.ReadStart(body) is { } start)
                {
                    _isMeasuringImpedances = false;
                    return (start, info?.Units ?? []);
                }

                _damaged = true;
            }
            else if (received && type == RdaType.Impedances)
            {
                _isMeasuringImpedances = true;
                _impedances = RdaImpedances.Read(body) ?? _impedances;

                // A cap is gelled before any signal flows. The resolutions come with the start.
                if (info is { SampleRateHz: >= 1 and <= Limits.HighestRateHz })
                {
                    return (new RdaStart(info.SampleRateHz, Resolutions: [], info.Names), info.Units);
                }
            }

            stop.ThrowIfCancellationRequested();
        }

        throw new DeviceException(WhyNoStart(timeoutSeconds));
    }

    private string WhyNoStart(double timeoutSeconds)
    {
        if (_damaged)
        {
            return $"{Name} sent no valid RDA start message in {timeoutSeconds:0.#} s. "
                + $"Check the port: Recorder uses {FloatPort} and {IntegerPort}.";
        }

        if (_connection.Unreachable is { } why)
        {
            return $"{Name} could not be reached in {timeoutSeconds:0.#} s ({why}). "
                + "Start Recorder, enable Remote Data Access in it, and check the firewall.";
        }

        string state = _isMeasuringImpedances ? "is measuring impedances, and" : "answers, but";
        return $"{Name} {state} sent no signal in {timeoutSeconds:0.#} s. Start monitoring in Recorder.";
    }

    /// <summary>Handles the next RDA message, if one comes soon, and the LSL events that are waiting.</summary>
    private void Poll(ISignalSink sink, MarkerPlacer placer, CancellationToken stop)
    {
        long countBefore = sink.SampleCount;
        if (_connection.TryRead(out RdaType type, out ReadOnlySpan<byte> body, stop))
        {
            Handle(type, body, sink);
        }

        while (_lslMarkers is not null && _lslMarkers.TryPull(out string label, out double seconds))
        {
            double now = Clock.NowSeconds;
            placer.Add(label, Math.Abs(seconds - now) < StrayMarkerSeconds ? seconds : now);
        }

        if (sink.SampleCount > countBefore)
        {
            // RDA has no timestamps, so a block's last sample is taken to be as old as its arrival.
            bool afterGap = _blocksSinceStart == 1;
            placer.Advance(sink.SampleCount - 1, Clock.NowSeconds, 1 / Signal.SampleRateHz, afterGap);
        }
    }

    private void Handle(RdaType type, ReadOnlySpan<byte> body, ISignalSink sink)
    {
        switch (type)
        {
            case RdaType.Data16 or RdaType.Data32 when _current is not null && !_isMeasuringImpedances:
                Deliver(type, body, _current, sink);
                break;
            case RdaType.Start:
                Begin(RdaMessages.ReadStart(body), sink);
                break;
            case RdaType.Stop:
                _current = null;
                sink.Tell($"{Name} has stopped acquiring. The signal goes on when it starts again.");
                break;
            case RdaType.ImpedanceStart:
                EnterImpedanceMode(sink);
                break;
            case RdaType.Impedances:
                _impedances = RdaImpedances.Read(body) ?? _impedances;
                break;
            case RdaType.ImpedanceStop:
                _isMeasuringImpedances = false;
                break;
            default:
                if (!IsKnown(type) && _unknown.Count < MostUnknownTypesTold && _unknown.Add(type))
                {
                    sink.Tell($"{Name} sent a message of the unknown type {(uint)type}, which is passed over.");
                }

                break;
        }
    }

    // A server may leave out the stop and the start around a measurement, so the gap is made here too.
    private void EnterImpedanceMode(ISignalSink sink)
    {
        _isMeasuringImpedances = true;
        _blocksSinceStart = 0;
        sink.Gap();
        TellOfImpedanceMode(sink);
    }

    private void TellOfImpedanceMode(ISignalSink sink) =>
        sink.Tell($"{Name} is measuring impedances. The signal goes on when Recorder is monitoring again.");

    private void Begin(RdaStart? start, ISignalSink sink)
    {
        _current = null;
        _isMeasuringImpedances = false;
        _blocksSinceStart = 0;
        sink.Gap();
        if (start is null)
        {
            sink.Tell($"{Name} sent a damaged start message. Stop and start monitoring in Recorder.");
        }
        else if (start.SampleRateHz != _first.SampleRateHz || !start.Names.SequenceEqual(_first.Names))
        {
            string shape = $"{start.Names.Length} at {start.SampleRateHz:0.##} Hz";
            sink.Tell(
                $"{Name} started again with other channels or another rate ({shape}), "
                    + "so its signal is not taken. Go back to the workspace that it had."
            );
        }
        else
        {
            _current = start;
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

        CheckForLostBlocks(block, points, sink);
        Span<float> samples = _values.AsSpan(0, points * channels);
        Scale(samples, start.Resolutions);
        long first = sink.SampleCount;
        _device.Deliver(samples, sink, sampledSeconds: null);
        foreach (Marker marker in _markers)
        {
            _device.Mark(marker with { Sample = Math.Max(0, first + marker.Sample) }, sink);
        }
    }

    private void CheckForLostBlocks(uint block, int points, ISignalSink sink)
    {
        // The first number after a start cannot be trusted, and some servers do not count at all.
        // Both give a step of 0.
        uint step = _blocksSinceStart >= 2 ? block - _previousBlock : 0;
        bool wentBack = step >= int.MaxValue;
        if (wentBack || (_damaged && step == 0))
        {
            sink.Gap();
            sink.Tell($"{Name} lost some blocks. The place is marked as a gap.");
        }
        else if (step > 1)
        {
            sink.Gap((step - 1.0) * points / Signal.SampleRateHz);
            sink.Tell($"{Name} lost {step - 1} of its blocks. The place is marked as a gap.");
        }

        _blocksSinceStart++;
        _previousBlock = block;
        _damaged = false;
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
