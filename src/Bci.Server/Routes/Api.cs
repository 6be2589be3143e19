using Bci.Server.Contract;
using Bci.Server.Sockets;
using Bci.Server.Views;
using Bci.Server.Work;
using Bci.Sessions;
using Bci.Sessions.Requests;

namespace Bci.Server.Routes;

/// <summary>What the routes work with.</summary>
internal sealed class Api
{
    // An amplifier that is connected but silent keeps a run from starting, and must not keep its caller for ever.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public required Session Session { get; init; }

    public required Worker Worker { get; init; }

    public required Desk Desk { get; init; }

    public required Catalog Catalog { get; init; }

    public required Activities Activities { get; init; }

    public required StatusView Status { get; init; }

    public required Listings Listings { get; init; }

    public required Broadcast Broadcast { get; init; }

    public required Func<Message[]> Messages { get; init; }

    /// <summary>Cancelling it ends the service.</summary>
    public required CancellationTokenSource Shutdown { get; init; }

    /// <returns>The status once the activity is under way.</returns>
    public async Task<ServiceStatus> Start(Activity activity)
    {
        try
        {
            await Worker.Start(activity).WaitAsync(Patience);
        }
        catch (TimeoutException)
        {
            // It goes on waiting for its signal, which the status says.
        }

        return Status.Read();
    }

    /// <returns>The status once it shows the request's effect.</returns>
    public async Task<ServiceStatus> Send(SessionRequest request)
    {
        await Session.SendAsync(request).WaitAsync(Patience);
        return Status.Read();
    }
}
