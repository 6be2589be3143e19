using Bci.Server.Contract;
using Bci.Server.Views;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Bci.Server.Routes;

/// <summary>The service itself, and its signal.</summary>
internal static class ServiceRoutes
{
    public static void Map(RouteGroupBuilder routes, Api api)
    {
        routes.MapGet("/status", () => api.Status.Read()).WithSummary("All that the service is doing.");
        routes.MapGet("/messages", () => api.Messages()).WithSummary("The last 200 messages for the operator.");
        routes.MapGet("/streams", () => api.Listings.Streams()).WithSummary("Searches for LSL streams for a second.");
        routes
            .MapPut("/source", (SourceChoice choice) => api.Start(api.Activities.ChangeSource(choice)))
            .WithSummary("Picks the amplifier, until the service ends. The status says when its signal flows.");
        routes
            .MapGet("/check", () => StatusView.QualityOf(api.Session.Snapshot))
            .WithSummary("The signal check of the last four seconds.");
        routes
            .MapPost("/shutdown", () => Shutdown(api))
            .WithSummary("Ends what is running, closes its files, and ends the service.");
    }

    private static async Task<ServiceStatus> Shutdown(Api api)
    {
        await api.Worker.Stop();
        ServiceStatus status = api.Status.Read();
        await api.Shutdown.CancelAsync();
        return status;
    }
}
