using System.Runtime.InteropServices;
using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Text;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Lsl;

/// <summary>An LSL stream that this process serves. Times are on <see cref="Clock"/>.</summary>
/// <remarks>A push only queues for liblsl's threads. A client that stops reading loses its oldest samples.</remarks>
internal sealed class LslOutlet : IDisposable
{
    /// <summary>Starts the source id of every stream that bci serves.</summary>
    public const string OwnPrefix = "bci:";

    private const int BufferSeconds = 360;

    private readonly int _channelCount;
    private readonly string[] _text = new string[1];
    private readonly SourceIdClaim? _claim;
    private nint _outlet;

    /// <summary>A stream of bci's own, whose clients recover only onto the same station.</summary>
    /// <param name="sampleRateHz">0 for events.</param>
    public LslOutlet(
        string name,
        string type,
        IReadOnlyList<StatedChannel> channels,
        double sampleRateHz,
        LslStation station,
        int format = LslNative.Float32
    )
        : this(name, type, channels, sampleRateHz, station.Claim(name, channels), format) { }

    /// <param name="sampleRateHz">0 for events.</param>
    public LslOutlet(
        string name,
        string type,
        IReadOnlyList<StatedChannel> channels,
        double sampleRateHz,
        string sourceId,
        int format = LslNative.Float32
    )
    {
        LslLibrary.Require();
        Name = name;
        SourceId = sourceId;
        _channelCount = channels.Count;
        nint info =
            name.Length > 0
                ? LslNative.lsl_create_streaminfo(name, type, channels.Count, sampleRateHz, format, sourceId)
                : 0;
        if (info == 0)
        {
            throw new BadInputException($"An LSL stream cannot be called '{name}'. Give it a name.");
        }

        DescribeChannels(info, channels);
        _outlet = LiveThread.CallWithRaisedPriority(() =>
            LslNative.lsl_create_outlet(info, chunkSamples: 0, BufferSeconds)
        );
        LslNative.lsl_destroy_streaminfo(info);
        if (_outlet == 0)
        {
            throw new DeviceException(
                $"liblsl cannot serve the stream '{name}'. "
                    + "Check that a network interface is up and that ports from 16571 on are free."
            );
        }

        PushNothing();
    }

    private LslOutlet(
        string name,
        string type,
        IReadOnlyList<StatedChannel> channels,
        double sampleRateHz,
        SourceIdClaim claim,
        int format
    )
        : this(name, type, channels, sampleRateHz, claim.SourceId, format) => _claim = claim;

    public string Name { get; }

    public string SourceId { get; }

    public bool HasConsumers => LslNative.lsl_have_consumers(_outlet) != 0;

    public static LslOutlet ForMarkers(string name, string type, string sourceId) =>
        new(name, type, [new StatedChannel("Marker")], 0, sourceId, LslNative.Text);

    public static LslOutlet ForMarkers(string name, string type, LslStation station) =>
        new(name, type, [new StatedChannel("Marker")], 0, station, LslNative.Text);

    /// <summary>Sends samples, [sample, channel], as one chunk.</summary>
    public void Push(ReadOnlySpan<float> samples, double firstSeconds, double periodSeconds = 0)
    {
        for (int n = 0; !samples.IsEmpty; n++)
        {
            double stamp = LslClock.ToStamp(firstSeconds + (n * periodSeconds));
            bool isLast = samples.Length == _channelCount;
            _ = LslNative.lsl_push_chunk_ftp(
                _outlet,
                samples,
                new CULong((uint)_channelCount),
                stamp,
                pushThrough: isLast ? 1 : 0
            );
            samples = samples[_channelCount..];
        }
    }

    public void Push(string label, double seconds)
    {
        _text[0] = label;
        _ = LslNative.lsl_push_chunk_strt(_outlet, _text, new CULong(1), LslClock.ToStamp(seconds));
    }

    public void Dispose()
    {
        nint outlet = Interlocked.Exchange(ref _outlet, 0);
        if (outlet != 0)
        {
            LslNative.lsl_destroy_outlet(outlet);
            _claim?.Dispose();
        }
    }

    /// <summary>The runtime binds a native function at its first call, which is slow and allocates.</summary>
    private void PushNothing()
    {
        double stamp = LslClock.ToStamp(Clock.NowSeconds);
        _ = LslNative.lsl_push_chunk_ftp(_outlet, [0], new CULong(0), stamp, pushThrough: 0);
        _ = LslNative.lsl_push_chunk_strt(_outlet, [""], new CULong(0), stamp);
    }

    private static void DescribeChannels(nint info, IReadOnlyList<StatedChannel> channels)
    {
        nint list = LslNative.lsl_append_child(LslNative.lsl_get_desc(info), "channels");
        foreach (StatedChannel channel in channels)
        {
            nint element = LslNative.lsl_append_child(list, "channel");
            LslNative.lsl_append_child_value(element, "label", channel.Name);
            LslNative.lsl_append_child_value(element, "type", channel.Type ?? "");
            LslNative.lsl_append_child_value(element, "unit", channel.Unit ?? "");
            if (channel.Gain != 1)
            {
                LslNative.lsl_append_child_value(element, "scaling_factor", Numbers.Format(channel.Gain));
            }
        }
    }
}
