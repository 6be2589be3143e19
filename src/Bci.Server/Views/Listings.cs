using Bci.Core;
using Bci.Formats.Hardware;
using Bci.Runtime.Lsl;
using Bci.Server.Contract;
using Bci.Server.Work;
using Bci.Sessions.Participants;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;

namespace Bci.Server.Views;

/// <summary>What there is to choose from: streams, protocols, models and participants. Any thread may call.</summary>
internal sealed class Listings(RuntimeSettings settings, Catalog catalog, Desk desk)
{
    private static readonly TimeSpan SearchTime = TimeSpan.FromSeconds(1);

    private readonly Lock _searching = new();
    private Task<StreamList>? _search;

    /// <summary>Callers that come during a search share it.</summary>
    public Task<StreamList> Streams()
    {
        lock (_searching)
        {
            if (_search is not { IsCompleted: false })
            {
                _search = Task.Run(Search);
            }

            return _search;
        }
    }

    public ProtocolEntry[] Protocols() => [.. catalog.ProtocolIds.Select(Describe)];

    /// <summary>The picked participant's, newest first, and then those that belong to nobody.</summary>
    public ModelEntry[] Models() =>
        [
            .. desk.Participant.Models().Reverse().Select(Describe),
            .. catalog.SharedModelIds.Select(id => new ModelEntry(id, Path.GetFileNameWithoutExtension(id))),
        ];

    public ParticipantEntry[] Participants() =>
        [.. desk.DataSet.List().Select(row => new ParticipantEntry(row.Id, row.Sessions, row.LastDate, row.Accuracy))];

    public ParticipantDetail Detail(Participant participant) =>
        new(participant.Id, [.. participant.Sessions().Select(Describe)], [.. participant.Models().Select(Describe)]);

    private static async Task<StreamList> Search()
    {
        string[] caps = [.. CapLayout.Library.Names];
        if (LslLibrary.Problem is { } problem)
        {
            return new StreamList([], caps, problem);
        }

        using var directory = new LslDirectory();
        await Task.Delay(SearchTime);
        LslStream[] streams = directory.List();
        return new StreamList([.. streams.Select(Describe)], caps, Problem: null);

        StreamEntry Describe(LslStream stream) =>
            new(
                stream.AddressAmong(streams),
                stream.Name,
                stream.Type,
                stream.Host,
                stream.ChannelCount,
                stream.SampleRateHz,
                stream.IsSignal
            );
    }

    private ProtocolEntry Describe(string id)
    {
        string name = Path.GetFileNameWithoutExtension(id);
        string? use = UseOf(id);
        try
        {
            Protocol protocol = catalog.ProtocolOf(id);
            int trials = protocol.Cued(protocol.OwnClasses(), restClass: null).Sum(cued => cued.Trials);
            double minutes = Math.Round(protocol.MinutesFor(trials), 1);
            return new ProtocolEntry(
                id,
                name,
                protocol.Description,
                protocol.Classes,
                minutes,
                use,
                protocol.Baseline is not null,
                Problem: null
            );
        }
        catch (BadInputException fault)
        {
            return new ProtocolEntry(id, name, "", [], 0, use, IsBaseline: false, fault.Message);
        }
    }

    private string? UseOf(string id)
    {
        if (id == settings.Protocol)
        {
            return "calibration";
        }

        if (id == settings.FeedbackProtocol)
        {
            return "feedback";
        }

        return id == catalog.LabBaseline ? "baseline" : null;
    }

    private ModelEntry Describe(StoredModel model) =>
        new(
            catalog.Folder.Relative(model.Path),
            $"Model {model.Id}",
            model.IsCurrent,
            model.Created,
            model.Record.Classes,
            ModelViews.VerdictOf(model.Verdict),
            Relative(model.ReportPath)
        );

    private SessionEntry Describe(StoredSession session) =>
        new(
            session.Id,
            session.Start,
            session.State.ToString().ToLowerInvariant(),
            session.Accuracy,
            Relative(session.ReportPath),
            [.. session.Recordings.Select(catalog.Folder.Relative)]
        );

    private string? Relative(string? path) => path is null ? null : catalog.Folder.Relative(path);
}
