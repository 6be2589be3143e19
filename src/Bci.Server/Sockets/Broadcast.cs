using System.Buffers;
using System.Collections.Immutable;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using System.Threading.Channels;
using Bci.Runtime.Timing;
using Bci.Server.Access;

namespace Bci.Server.Sockets;

/// <summary>A JSON text that all subscribers share.</summary>
/// <param name="Seconds">When its content arose, on <see cref="Clock"/>.</param>
internal readonly record struct Frame(byte[] Text, double Seconds);

/// <summary>One client's topics, and the frames that wait for it. When they are too many, the oldest goes.</summary>
internal sealed class Subscriber(Topics topics)
{
    public const int MostFrames = 256;

    private volatile Topics _topics = topics;

    public Channel<Frame> Frames { get; } =
        Channel.CreateBounded<Frame>(
            new BoundedChannelOptions(MostFrames) { FullMode = BoundedChannelFullMode.DropOldest, SingleReader = true }
        );

    public Topics Topics
    {
        get => _topics;
        set => _topics = value;
    }
}

/// <summary>Writes each frame once, and hands it to its subscribers without waiting for any.</summary>
/// <remarks>Any thread may call, but each topic has one thread at a time, which keeps its frames in order.</remarks>
internal sealed class Broadcast
{
    [ThreadStatic]
    private static ArrayBufferWriter<byte>? _buffer;

    private readonly long[] _sequences = new long[32];
    private ImmutableArray<Subscriber> _subscribers = [];

    public int Count => _subscribers.Length;

    /// <returns>False if there are too many.</returns>
    public bool TryAdd(Subscriber subscriber) =>
        ImmutableInterlocked.Update(ref _subscribers, all =>
            all.Length < ServiceLimits.SocketClients ? all.Add(subscriber) : all
        );

    public void Remove(Subscriber subscriber) =>
        ImmutableInterlocked.Update(ref _subscribers, all => all.Remove(subscriber));

    public bool IsWanted(Topics topic)
    {
        foreach (Subscriber subscriber in _subscribers)
        {
            if (subscriber.Topics.HasFlag(topic))
            {
                return true;
            }
        }

        return false;
    }

    public void Send<T>(Topics topic, T data, JsonTypeInfo<T> type) =>
        Send(topic, Clock.NowSeconds, data, (json, value) => JsonSerializer.Serialize(json, value, type));

    /// <param name="seconds">When it arose, on <see cref="Clock"/>.</param>
    /// <param name="write">Writes the value of "data".</param>
    public void Send<T>(Topics topic, double seconds, T data, Action<Utf8JsonWriter, T> write)
    {
        if (!IsWanted(topic))
        {
            return;
        }

        double unixSeconds = (DateTime.UtcNow - DateTime.UnixEpoch).TotalSeconds - (Clock.NowSeconds - seconds);
        _buffer ??= new ArrayBufferWriter<byte>();
        _buffer.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(_buffer))
        {
            json.WriteStartObject();
            json.WriteString("topic"u8, topic.Name());
            json.WriteNumber("sequence"u8, _sequences[BitOperations.TrailingZeroCount((int)topic)]++);
            json.WriteNumber("time"u8, Math.Round(unixSeconds, 6));
            json.WritePropertyName("data"u8);
            write(json, data);
            json.WriteEndObject();
        }

        var frame = new Frame(_buffer.WrittenSpan.ToArray(), seconds);
        foreach (Subscriber subscriber in _subscribers)
        {
            if (subscriber.Topics.HasFlag(topic))
            {
                subscriber.Frames.Writer.TryWrite(frame);
            }
        }
    }
}
