using System.Buffers;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;

namespace Bci.Runtime.Outputs;

/// <summary>Sends each decision as one JSON object in one UDP datagram. Nobody has to be listening.</summary>
public sealed class UdpOutput : IDecisionOutput, IDisposable
{
    private const int Version = 1;

    private readonly IPEndPoint _target;
    private readonly SocketAddress _address;
    private readonly Socket _socket;
    private readonly DecisionJson _fields;
    private readonly ArrayBufferWriter<byte> _datagram = new(1024);
    private readonly Utf8JsonWriter _json;
    private long _sequence;

    public UdpOutput(IPEndPoint target, IReadOnlyList<string> classNames)
    {
        _target = target;
        _address = target.Serialize();
        _fields = new DecisionJson(classNames);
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
        _datagram.ResetWrittenCount();
        _json.Reset();
        _json.WriteStartObject();
        _json.WriteNumber("version"u8, Version);
        _json.WriteNumber("sequence"u8, _sequence++);
        _fields.Write(_json, decision);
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
}
