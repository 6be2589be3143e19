using Bci.Core;
using Bci.Formats.Channels;
using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>Serves a signal as an LSL stream, and its events as NAME-Markers.</summary>
/// <remarks>
/// The stamps keep the signal's own rate at any speed, so that a client sees neither a wrong rate nor a shifted cue.
/// </remarks>
internal sealed class LslServer : ISignalServer
{
    private readonly LslOutlet _signal;
    private readonly LslOutlet _markers;
    private readonly double _periodSeconds;
    private readonly int _channelCount;
    private readonly List<Marker> _waiting = [];
    private double? _startSeconds;

    public LslServer(string name, SignalInfo signal)
    {
        Address = $"lsl:name={name}";
        _periodSeconds = 1 / signal.SampleRateHz;
        _channelCount = signal.Channels.Count;
        StatedChannel[] channels = [.. signal.Channels.Select(Describe)];
        _markers = LslOutlet.ForMarkers($"{name}-Markers", "Markers", LslStation.Playback);
        _signal = new LslOutlet(name, "EEG", channels, signal.SampleRateHz, LslStation.Playback);
    }

    public string Address { get; }

    public bool HasClient => _signal.HasConsumers;

    public long SampleCount { get; private set; }

    public void Write(ReadOnlySpan<float> samples, double? dueSeconds = null, double? sampledSeconds = null)
    {
        int count = samples.Length / _channelCount;

        // The last sample of the first block is stamped with the time at which that block is due.
        _startSeconds ??= (dueSeconds ?? Clock.NowSeconds) - ((count - 1) * _periodSeconds);
        double start = _startSeconds.Value;
        foreach (Marker marker in _waiting)
        {
            _markers.Push(marker.Label, start + (marker.Sample * _periodSeconds));
        }

        _waiting.Clear();
        _signal.Push(samples, start + (SampleCount * _periodSeconds), _periodSeconds);
        SampleCount += count;
    }

    public void Mark(Marker marker) => _waiting.Add(marker);

    public void Gap(double lostSeconds) => _startSeconds += ISignalServer.GapSeconds;

    public void Dispose()
    {
        _signal.Dispose();
        _markers.Dispose();
    }

    private static StatedChannel Describe(ChannelInfo channel)
    {
        string unit = channel.Unit == ChannelInfo.Microvolts ? "microvolts" : channel.Unit;
        return new StatedChannel(channel.Name, ChannelKinds.TypeName(channel.Kind), unit);
    }
}
