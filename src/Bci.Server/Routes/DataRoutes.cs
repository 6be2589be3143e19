using Bci.Core;
using Bci.Server.Contract;
using Bci.Sessions.Participants;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Bci.Server.Routes;

/// <summary>What the data folder holds: participants, protocols, models, recordings and reports.</summary>
internal static class DataRoutes
{
    public const string FileType = "application/octet-stream";

    private static readonly string[] Served = [".html", ".onnx", ".vhdr", ".vmrk", ".eeg", ".csv", ".tsv", ".json"];

    public static void Map(RouteGroupBuilder routes, Api api)
    {
        routes.MapGet("/protocols", () => api.Listings.Protocols()).WithSummary("The protocols that can be run.");
        routes
            .MapGet("/models", () => api.Listings.Models())
            .WithSummary("The picked participant's models, newest first, and then those that belong to nobody.");
        routes.MapGet("/participants", () => api.Listings.Participants()).WithSummary("Everyone in the data folder.");
        routes
            .MapPut("/participant", (ParticipantChoice who) => api.Start(api.Activities.ChangeParticipant(who.Id)))
            .WithSummary("Picks whose signal it is, and ends the session of the one before.");
        routes
            .MapGet("/participants/{id}", (string id) => api.Listings.Detail(api.Desk.DataSet.Get(id)))
            .WithSummary("A participant's sessions, recordings, models and reports.");
        routes
            .MapPut("/participants/{id}/model", (string id, ModelChoice choice) => UseModel(api, id, choice.Model))
            .WithSummary("Makes one of a participant's models the one to go on with.");
        routes
            .MapGet("/files/{**path}", (string path) => Download(api.Catalog.Folder.FileAt(path)))
            .WithSummary("A report, a model or a part of a recording, by its path within the data folder.")
            .Produces(StatusCodes.Status200OK, contentType: FileType);
    }

    /// <summary>Always as a download, so that no stored page ever runs with the console's origin.</summary>
    public static IResult Download(string path)
    {
        if (!Served.Contains(Path.GetExtension(path)))
        {
            throw new BadInputException($"Only {string.Join(", ", Served)} files are served.");
        }

        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        return Results.Stream(file, FileType, Path.GetFileName(path));
    }

    private static ParticipantDetail UseModel(Api api, string id, string modelId)
    {
        Participant participant = api.Desk.DataSet.Get(id);
        StoredModel model = participant
            .Models()
            .FirstOrDefault(known => api.Catalog.Folder.Relative(known.Path) == modelId)
            ?? throw new BadInputException($"'{modelId}' is none of the models of '{participant.Id}'.");
        participant.UseModel(model.Id);
        return api.Listings.Detail(participant);
    }
}
