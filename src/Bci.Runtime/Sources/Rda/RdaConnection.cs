using System.Net.Sockets;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Rda;

/// <summary>A connection to an RDA server that dials again whenever it is lost. One thread at a time.</summary>
internal sealed class RdaConnection(Endpoint server, Action<string> damage, Action<string> lost) : IDisposable
{
    private const int PollMs = 50,
        RedialMs = 250;
    private const double DialSeconds = 2,
        LostSeconds = 1;

    private RdaFramer _framer = new();
    private Socket? _socket;
    private double _wholeAt;

    /// <summary>Why the server could not be reached the last time; null once it has been.</summary>
    public string? Unreachable { get; private set; } = "no answer";

    /// <summary>Waits a moment for the next message.</summary>
    /// <param name="body">Valid until the next call.</param>
    public bool TryRead(out RdaType type, out ReadOnlySpan<byte> body, CancellationToken stop)
    {
        if (!_framer.TryNext(out type, out body, damage))
        {
            Receive(stop);
            if (!_framer.TryNext(out type, out body, damage))
            {
                return false;
            }
        }

        _wholeAt = Clock.NowSeconds;
        return true;
    }

    public void Dispose()
    {
        _socket?.Dispose();
        _socket = null;
    }

    private void Receive(CancellationToken stop)
    {
        try
        {
            if (_socket is null)
            {
                Dial(stop);
            }
            else if (_socket.Poll(stop.IsCancellationRequested ? 0 : PollMs * 1000, SelectMode.SelectRead))
            {
                int bytes = _socket.Receive(_framer.Space());
                _framer.Received(bytes);
                if (bytes == 0)
                {
                    HangUp(
                        _framer.IsInside ? "closed the connection in the middle of a message" : "closed the connection",
                        stop
                    );
                }
            }
            else if (_framer.IsLost && Clock.NowSeconds - _wholeAt > LostSeconds)
            {
                HangUp("sent nothing usable after a damaged message", stop);
            }
        }
        catch (SocketException failure)
        {
            HangUp($"was lost ({failure.Message})", stop);
        }
    }

    private void Dial(CancellationToken stop)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true, ReceiveBufferSize = 4 << 20 };
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(TimeSpan.FromSeconds(DialSeconds));
        try
        {
            socket.ConnectAsync(server.Host, server.Port, timeout.Token).AsTask().GetAwaiter().GetResult();

            // The client never writes, so only probes can show that a cable was pulled.
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 2);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 1);
            (_socket, Unreachable, _wholeAt) = (socket, null, Clock.NowSeconds);
        }
        catch (Exception failure) when (failure is SocketException or OperationCanceledException)
        {
            socket.Dispose();
            Unreachable = failure is SocketException { SocketErrorCode: var code }
                ? code == SocketError.ConnectionRefused
                    ? "connection refused"
                    : failure.Message
                : Unreachable;
            stop.WaitHandle.WaitOne(RedialMs);
        }
    }

    private void HangUp(string why, CancellationToken stop)
    {
        Dispose();
        _framer = new RdaFramer();
        lost(why);
        stop.WaitHandle.WaitOne(RedialMs);
    }
}
