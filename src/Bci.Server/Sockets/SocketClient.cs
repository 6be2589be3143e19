using System.Net.WebSockets;
using System.Text.Json;
using Bci.Core;
using Bci.Runtime.Timing;
using Bci.Server.Access;
using Bci.Server.Contract;

namespace Bci.Server.Sockets;

/// <summary>Serves one WebSocket until either side ends it.</summary>
internal sealed class SocketClient(WebSocket socket, Subscriber subscriber)
{
    // A command that is older than this would move a device when the person no longer means it.
    private const double OldestSeconds = 1;

    private static readonly TimeSpan ClosePatience = TimeSpan.FromSeconds(1);

    private Farewell _farewell = new(WebSocketCloseStatus.EndpointUnavailable, "The service is shutting down.");

    /// <param name="gone">Called as soon as the client is known to be gone, before the closing handshake.</param>
    public async Task Run(Action gone, CancellationToken shutdown)
    {
        Task receiving = Quietly(Receive());
        Task sending = Quietly(Send());
        await Quietly(Task.WhenAny(receiving, sending).WaitAsync(shutdown));
        gone();

        subscriber.Frames.Writer.TryComplete();
        await Quietly(Close(sending).WaitAsync(ClosePatience, CancellationToken.None));
        if (socket.State is not (WebSocketState.Closed or WebSocketState.CloseSent))
        {
            socket.Abort();
        }
    }

    // A connection may break at any moment, and that is no fault of the service.
    private static async Task Quietly(Task work)
    {
        try
        {
            await work;
        }
        catch (Exception failure) when (IsBreak(failure)) { }
    }

    private static bool IsBreak(Exception failure) =>
        failure
            is WebSocketException
                or OperationCanceledException
                or IOException
                or TimeoutException
                or ObjectDisposedException;

    private async Task Close(Task sending)
    {
        await sending;
        await socket.CloseOutputAsync(_farewell.Status, _farewell.Reason, CancellationToken.None);
    }

    private async Task Send()
    {
        await foreach (Frame frame in subscriber.Frames.Reader.ReadAllAsync())
        {
            if (Clock.NowSeconds - frame.Seconds < OldestSeconds)
            {
                await socket.SendAsync(frame.Text, WebSocketMessageType.Text, endOfMessage: true, default);
            }
        }
    }

    private async Task Receive()
    {
        byte[] buffer = new byte[ServiceLimits.SocketMessageBytes + 1];
        int length = 0;
        long second = 0;
        int messagesInSecond = 0;
        while (true)
        {
            ValueWebSocketReceiveResult part = await socket.ReceiveAsync(buffer.AsMemory(length), default);
            length += part.Count;
            messagesInSecond = (long)Clock.NowSeconds == second ? messagesInSecond + 1 : 1;
            second = (long)Clock.NowSeconds;
            if (part.MessageType == WebSocketMessageType.Close)
            {
                _farewell = new(WebSocketCloseStatus.NormalClosure, "");
                return;
            }

            if (length > ServiceLimits.SocketMessageBytes || messagesInSecond > ServiceLimits.SocketMessagesPerSecond)
            {
                _farewell = new(
                    WebSocketCloseStatus.PolicyViolation,
                    $"Send at most {ServiceLimits.SocketMessagesPerSecond} messages a second, "
                        + $"of {ServiceLimits.SocketMessageBytes} bytes each."
                );
                return;
            }

            if (part.EndOfMessage && !TrySubscribe(buffer.AsSpan(0, length)))
            {
                _farewell = new(WebSocketCloseStatus.InvalidPayloadData, """Send {"topics":[...]} of known topics.""");
                return;
            }

            length = part.EndOfMessage ? 0 : length;
        }
    }

    private bool TrySubscribe(ReadOnlySpan<byte> message)
    {
        try
        {
            Subscription? wanted = JsonSerializer.Deserialize(message, ApiJson.Default.Subscription);
            subscriber.Topics = TopicNames.Parse(wanted?.Topics ?? []);
            return true;
        }
        catch (Exception failure) when (failure is JsonException or BadInputException)
        {
            return false;
        }
    }

    private sealed record Farewell(WebSocketCloseStatus Status, string Reason);
}
