using System.Net.WebSockets;
using Bci.Core;
using Bci.Server.Access;
using Bci.Server.Contract;
using Bci.Server.Sockets;
using Bci.Sessions.Requests;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Bci.Server.Routes;

/// <summary>The WebSocket.</summary>
internal static class SocketRoute
{
    private const string Subprotocol = "bci";

    // A client that guards the outputs counts as gone when it has not answered a ping for about two seconds.
    private static readonly TimeSpan GuardPing = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan UsualPing = TimeSpan.FromSeconds(30);

    public static void Map(RouteGroupBuilder routes, Api api) =>
        routes
            .MapGet("/ws", (HttpContext context, string? topics, bool? disarmOnClose) =>
                Serve(api, context, topics ?? "", disarmOnClose == true)
            )
            .WithSummary("A WebSocket of JSON frames: topic, sequence, time and data.")
            .WithDescription(
                "topics lists, with commas, any of decisions, feedback, commands, phases, quality, traces, status and "
                    + "messages. With disarmOnClose, the outputs are disarmed when this client goes."
            )
            .Produces(StatusCodes.Status101SwitchingProtocols);

    private static async Task Serve(Api api, HttpContext context, string topics, bool disarmsOnClose)
    {
        if (!context.WebSockets.IsWebSocketRequest)
        {
            throw new BadInputException("This route is a WebSocket. Open it with a WebSocket client.");
        }

        // A misspelt disarmOnClose would leave the outputs unguarded.
        if (context.Request.Query.Keys.Any(key => key is not ("topics" or "disarmOnClose")))
        {
            throw new BadInputException("The WebSocket takes the parameters topics and disarmOnClose, and no other.");
        }

        string[] names = topics.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        var subscriber = new Subscriber(TopicNames.Parse(names));
        if (!api.Broadcast.TryAdd(subscriber))
        {
            string reason = $"The service has {ServiceLimits.SocketClients} WebSocket clients already. Close one.";
            await ApiError.Write(context.Response, StatusCodes.Status429TooManyRequests, reason);
            return;
        }

        try
        {
            using WebSocket socket = await Accept(context, disarmsOnClose ? GuardPing : UsualPing);
            await new SocketClient(socket, subscriber).Run(Gone, api.Shutdown.Token);
        }
        finally
        {
            api.Broadcast.Remove(subscriber);
        }

        void Gone()
        {
            if (disarmsOnClose && api.Session.IsArmed)
            {
                api.Session.Send(new ArmRequest(Armed: false));
                api.Session.Warn("A client that guards the outputs has gone, so they are disarmed.");
            }

            api.Broadcast.Remove(subscriber);
        }
    }

    private static Task<WebSocket> Accept(HttpContext context, TimeSpan ping) =>
        context.WebSockets.AcceptWebSocketAsync(
            new WebSocketAcceptContext
            {
                SubProtocol = context.WebSockets.WebSocketRequestedProtocols.Contains(Subprotocol) ? Subprotocol : null,
                KeepAliveInterval = ping,
                KeepAliveTimeout = ping,
            }
        );
}
