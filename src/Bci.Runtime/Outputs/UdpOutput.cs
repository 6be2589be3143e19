using System.Buffers;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Bci.Core;

namespace Bci.Runtime.Outputs;

/// <summary>Sends each decision as one JSON object in one UDP datagram. Nobody has to be listening.</summary>
public sealed class UdpOutput : IDecisionOutput, IDisposable
{
    private const int Version = 1;

    private readonly IPEndPoint _target;
    private readonly SocketAddress _address;
    private readonly Socket _socket;
    private readonly JsonEncodedText[] _classes;
    private readonly ArrayBufferWriter<byte> _datagram = new(1024);
    private readonly Utf8JsonWriter _json;
    private long _sequence;

    public UdpOutput(IPEndPoint target, IReadOnlyList<string> classNames)
    {
        _target = target;
        _address = target.Serialize();
        _classes = [.. classNames.Select(name => JsonEncodedText.Encode(name))];
        _json = new Utf8JsonWriter(_datagram);
        _socket = new Socket(target.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        if (IPAddress.IsLoopback(target.Address))
        {
            _socket.Bind(
                new IPEndPoint(
                    target.AddressFamily == AddressFamily.InterNetwork ? IPAddress.Loopback : IPAddress.IPv6Loopback,
                    0
                )
            );
        }
    }

    public void Publish(in DecisionEvent decision)
    {
        Decision made = decision.Decision;
        _datagram.ResetWrittenCount();
        _json.Reset();
        _json.WriteStartObject();
        _json.WriteNumber("version"u8, Version);
        _json.WriteNumber("sequence"u8, _sequence++);
        _json.WriteNumber("sample"u8, made.Sample);
        _json.WriteString("state"u8, made.State.Name());
        WriteClass("class"u8, made.ClassIndex);
        WriteClass("command"u8, decision.Command);
        WritePerClass("probabilities"u8, made.Probabilities);
        _json.WriteNumber("latencyMs"u8, Math.Round(decision.LatencyMs, 3));
        WritePerClass("feedback"u8, made.Feedback);
        _json.WriteBoolean("armed"u8, decision.Armed);
        _json.WriteString("phase"u8, decision.Phase);
        _json.WriteEndObject();
        _json.Flush();
        try
        {
            _socket.SendTo(_datagram.WrittenSpan, SocketFlags.None, _address);
        }
        catch (SocketException failure)
            when (failure.SocketErrorCode
                    is SocketError.NetworkUnreachable
                        or SocketError.HostUnreachable
                        or SocketError.NetworkDown
                        or SocketError.ConnectionReset
                        or SocketError.NoBufferSpaceAvailable
            )
        {
            // A robot's link may come and go; its client sees the jump in the sequence.
        }
    }

    public void Dispose()
    {
        _socket.Dispose();
        _json.Dispose();
    }

    public override string ToString() => $"udp:{_target}";

    private void WritePerClass(ReadOnlySpan<byte> key, ReadOnlySpan<float> values)
    {
        _json.WriteStartObject(key);
        for (int k = 0; k < _classes.Length; k++)
        {
            _json.WriteNumber(_classes[k], values[k]);
        }

        _json.WriteEndObject();
    }

    private void WriteClass(ReadOnlySpan<byte> key, int index)
    {
        if (index < 0)
        {
            _json.WriteNull(key);
        }
        else
        {
            _json.WriteString(key, _classes[index]);
        }
    }
}
