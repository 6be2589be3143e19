using Bci.Core;
using Bci.Core.Scoring;
using Bci.Server.Contract;
using Bci.Server.Work;
using Bci.Sessions.Hosting;
using Bci.Sessions.Requests;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Bci.Server.Routes;

/// <summary>Starting, steering and ending what runs.</summary>
internal static class RunRoutes
{
    public static void Map(RouteGroupBuilder routes, Api api)
    {
        routes
            .MapPost("/runs", (RunOrder order) => api.Start(api.Activities.Run(order)))
            .WithSummary("Starts to record or to decode. It answers once the signal flows.");
        routes
            .MapPost("/sessions", (SessionOrder order) => api.Start(api.Activities.Guide(order)))
            .WithSummary("Starts a guided session, which asks its questions in the status.");
        routes
            .MapPost("/calibrations", (CalibrationOrder order) => api.Start(api.Activities.Calibrate(order)))
            .WithSummary("Starts to train on recordings. The status has its progress, and then its verdict in 'last'.");
        routes
            .MapPost("/stop", () => Stop(api))
            .WithSummary("Disarms, and ends what is running. It answers once the files are closed.");
        routes
            .MapPost("/arm", () => api.Send(new ArmRequest(Armed: true)))
            .WithSummary("Lets commands go out, until the run or session ends.");
        routes
            .MapPost("/disarm", () => api.Send(new ArmRequest(Armed: false)))
            .WithSummary("Holds all commands from the next hop on, and switches devices off. It is never refused.");
        routes
            .MapPost("/pause", () => api.Send(new PauseRequest(Paused: true)))
            .WithSummary("Holds commands at once, and a protocol after its trial.");
        routes.MapPost("/resume", () => api.Send(new PauseRequest(Paused: false))).WithSummary("Ends a pause.");
        routes
            .MapPost("/continue", () => api.Send(new ContinueRequest()))
            .WithSummary("Says yes to a question, or cuts a break short.");
        routes.MapPost("/decline", () => api.Send(new DeclineRequest())).WithSummary("Says no to an offer.");
        routes
            .MapPost("/markers", (MarkerOrder order) => Mark(api, order.Label))
            .WithSummary("Notes an event in the recording.");
        routes
            .MapPost("/imagine", (ImagineOrder order) => api.Send(new ImagineRequest(order.Class)))
            .WithSummary("Tells a simulated or recorded person what to imagine.");
    }

    private static async Task<ServiceStatus> Stop(Api api)
    {
        await api.Worker.Stop();
        return api.Status.Read();
    }

    private static Task<ServiceStatus> Mark(Api api, string label)
    {
        Catalog.RequireName(label, "a label");
        if (label.Trim().StartsWith(MarkerLabels.OwnPrefix, StringComparison.OrdinalIgnoreCase))
        {
            throw new BadInputException($"Labels that begin with '{MarkerLabels.OwnPrefix}' are bci's. Give another.");
        }

        if (api.Session.Snapshot.Status.Recording.Length == 0)
        {
            throw new WrongMomentException("Nothing is being recorded, so the marker would be lost.");
        }

        return api.Send(new MarkRequest(label));
    }
}
