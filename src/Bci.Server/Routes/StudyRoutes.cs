using System.IO.Compression;
using Bci.Core;
using Bci.Reports;
using Bci.Server.Contract;
using Bci.Sessions.Participants;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Bci.Server.Routes;

/// <summary>Participants over weeks: their progress, a copy to share, and deleting them.</summary>
internal static class StudyRoutes
{
    public static void Map(RouteGroupBuilder routes, Api api)
    {
        routes
            .MapGet("/study", () => api.Desk.DataSet.Progress().Select(day => day.ToJson()).ToArray())
            .WithSummary("A row for each session of each participant.");
        routes
            .MapGet("/study/report", () => StudyPage(api.Desk.DataSet))
            .WithSummary("The study's page, renewed.")
            .Produces(StatusCodes.Status200OK, contentType: DataRoutes.FileType);
        routes
            .MapGet("/participants/{id}/progress", (string id) => ProgressPage(api.Desk.DataSet.Get(id)))
            .WithSummary("A participant's page of progress, renewed.")
            .Produces(StatusCodes.Status200OK, contentType: DataRoutes.FileType);
        routes
            .MapPost("/participants/{id}/export", (string id, CancellationToken gone) => Export(api, id, gone))
            .WithSummary("A ZIP file of a participant's recordings, without dates or free text.")
            .Produces(StatusCodes.Status200OK, contentType: DataRoutes.FileType);
        routes
            .MapDelete("/participants/{id}", (string id, string? confirm) => Delete(api, id, confirm))
            .WithSummary("Deletes a participant for good. confirm must repeat the id.");
    }

    private static IResult StudyPage(DataSet data)
    {
        ParticipantReports.WriteStudy(data, data.Progress());
        return DataRoutes.Download(data.StudyPagePath);
    }

    private static IResult ProgressPage(Participant participant)
    {
        participant.CatchUp();
        participant.DataSet.Reports!.WriteProgress(participant);
        return DataRoutes.Download(participant.ProgressPath);
    }

    private static async Task<IResult> Export(Api api, string id, CancellationToken gone)
    {
        Participant participant = api.Desk.DataSet.Get(id);
        if (participant.Id == api.Desk.Participant.Id)
        {
            await api.Start(api.Activities.EndSession());
        }

        // Only this user can read a temporary folder, and the archive goes when it has been sent.
        DirectoryInfo folder = Directory.CreateTempSubdirectory("bci-export-");
        var zip = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            bufferSize: 1 << 16,
            FileOptions.DeleteOnClose
        );
        try
        {
            ParticipantExport.Write(participant, folder.FullName, id: null, gone);
            await Pack(folder, zip, gone);
            return Results.Stream(zip, DataRoutes.FileType, $"sub-{participant.Id}.zip");
        }
        catch
        {
            await zip.DisposeAsync();
            throw;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task Pack(DirectoryInfo folder, FileStream zip, CancellationToken gone)
    {
        // An archive keeps each file's time, and would so tell the day of the export.
        foreach (FileSystemInfo entry in folder.EnumerateFileSystemInfos("*", SearchOption.AllDirectories))
        {
            entry.LastWriteTime = new DateTime(2000, 1, 1, 12, 0, 0, DateTimeKind.Local);
        }

        await ZipFile.CreateFromDirectoryAsync(
            folder.FullName,
            zip,
            CompressionLevel.Fastest,
            includeBaseDirectory: false,
            gone
        );
        zip.Position = 0;
    }

    private static async Task<ParticipantEntry[]> Delete(Api api, string id, string? confirm)
    {
        Participant participant = api.Desk.DataSet.Get(id);
        if (confirm != participant.Id)
        {
            throw new BadInputException(
                $"This would delete {ParticipantDeletion.Describe(participant)}, for good. "
                    + $"To do so, confirm with the code '{participant.Id}'."
            );
        }

        if (participant.Id == api.Desk.Participant.Id)
        {
            await api.Start(api.Activities.ChangeParticipant(null));
        }

        foreach (string folder in ParticipantDeletion.Delete(participant))
        {
            api.Session.Warn($"'{folder}' is another program's, and was not deleted.");
        }

        return api.Listings.Participants();
    }
}
