using System.Net.Sockets;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Rda;

/// <summary>A connection to an RDA server that reconnects whenever it is lost. One thread at a time.</summary>
/// <param name="damage">Called with a description of bytes that were discarded.</param>
/// <param name="lost">Called with the reason when the connection ends.</param>
internal sealed class RdaConnection(Endpoint server, Action<string> damage, Action<string> lost) : IDisposable
{
    private const int PollMs = 50;
    private const int RetryMs = 250;
    private const double ConnectSeconds = 2;
    private const double ResyncSeconds = 1;

    private RdaFramer _framer = new();
    private Socket? _socket;
    private double _lastMessageAt;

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

        _lastMessageAt = Clock.NowSeconds;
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
                Connect(stop);
            }
            else if (_socket.Poll(stop.IsCancellationRequested ? 0 : PollMs * 1000, SelectMode.SelectRead))
            {
                int bytes = _socket.Receive(_framer.Space());
                _framer.Received(bytes);
                if (bytes == 0)
                {
                    Disconnect(
                        _framer.HasPartialMessage
                            ? "closed the connection in the middle of a message"
                            : "closed the connection",
                        stop
                    );
                }
            }
            else if (_framer.IsOutOfSync && Clock.NowSeconds - _lastMessageAt > ResyncSeconds)
            {
                Disconnect("sent nothing usable after a damaged message", stop);
            }
        }
        catch (SocketException failure)
        {
            Disconnect($"was lost ({failure.Message})", stop);
        }
    }

    private void Connect(CancellationToken stop)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true, ReceiveBufferSize = 4 << 20 };
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(TimeSpan.FromSeconds(ConnectSeconds));
        try
        {
            socket.ConnectAsync(server.Host, server.Port, timeout.Token).AsTask().GetAwaiter().GetResult();

            // The client never writes, so only probes can show that a cable was pulled.
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 2);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 1);
            _socket = socket;
            Unreachable = null;
            _lastMessageAt = Clock.NowSeconds;
        }
        catch (Exception failure) when (failure is SocketException or OperationCanceledException)
        {
            socket.Dispose();
            if (failure is SocketException error)
            {
                Unreachable =
                    error.SocketErrorCode == SocketError.ConnectionRefused ? "connection refused" : error.Message;
            }

            stop.WaitHandle.WaitOne(RetryMs);
        }
    }

    private void Disconnect(string why, CancellationToken stop)
    {
        Dispose();
        _framer = new RdaFramer();
        lost(why);
        stop.WaitHandle.WaitOne(RetryMs);
    }
}
