using System.Net;
using System.Net.Sockets;
using Bci.Core;

namespace Bci.Runtime.Devices.Links;

/// <summary>One UDP datagram a message. The socket is connected, so that it hears when nobody listens.</summary>
internal sealed class DatagramLink : IDeviceLink
{
    private const int MostRepliesACheck = 1000;

    private readonly IPEndPoint _target;
    private readonly Socket _socket;
    private readonly byte[] _reply = new byte[2048];

    public DatagramLink(IPEndPoint target)
    {
        _target = target;
        _socket = new Socket(target.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            _socket.Connect(target);
            _socket.Blocking = false;
        }
        catch (SocketException failure)
        {
            _socket.Dispose();
            throw Unreachable(failure.SocketErrorCode);
        }
    }

    public void Send(byte[] message)
    {
        _socket.Send(message, SocketFlags.None, out SocketError error);
        if (error != SocketError.Success)
        {
            throw Unreachable(error);
        }
    }

    public void Check()
    {
        for (int i = 0; i < MostRepliesACheck; i++)
        {
            _socket.Receive(_reply, SocketFlags.None, out SocketError error);
            if (error == SocketError.WouldBlock)
            {
                return;
            }

            if (error is not (SocketError.Success or SocketError.MessageSize))
            {
                throw Unreachable(error);
            }
        }
    }

    public void Dispose() => _socket.Dispose();

    private DeviceException Unreachable(SocketError error) =>
        error is SocketError.ConnectionRefused or SocketError.ConnectionReset
            ? new DeviceException($"Nothing listens at {_target}. Start the program that is to receive.")
            : new DeviceException($"{_target} cannot be reached ({error}). Check the network.");
}
