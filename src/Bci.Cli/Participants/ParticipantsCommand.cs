using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Cli.Participants;

internal sealed class ParticipantsCommand : BciCommand
{
    private readonly DataOptions _data;

    public ParticipantsCommand()
        : base(
            "participants",
            "List a study's participants; show, import, export or delete one, or go back to an earlier model.",
            "bci participants --data study"
        )
    {
        _data = new DataOptions(this);
        Add(new ShowCommand(_data));
        Add(new UseModelCommand(_data));
        Add(new ImportSessionsCommand(_data));
        Add(new ExportCommand(_data));
        Add(new DeleteCommand(_data));
    }

    public override ExitStatus Run(Invocation call)
    {
        DataSet data = _data.Read(call);
        IReadOnlyList<ParticipantSummary> people = data.List();
        var json = new JsonObject { ["data"] = data.Root, ["participants"] = people.ToJson(ToJson) };
        IEnumerable<string> lines =
            people.Count == 0
                ? [$"'{data.Root}' has no participant yet. Begin with 'bci session --subject ID', or give --data."]
                : TextColumns.Lines(["Participant", "Sessions", "Last", "Accuracy"], people.Select(Cells));
        call.Print(json, lines);
        return ExitStatus.Done;
    }

    private static string[] Cells(ParticipantSummary person) =>
        [person.Id, $"{person.Sessions}", $"{person.LastDate:yyyy-MM-dd}", $"{person.Accuracy:0%}"];

    private static JsonObject ToJson(ParticipantSummary person) =>
        new()
        {
            ["id"] = person.Id,
            ["sessions"] = person.Sessions,
            ["lastDate"] = person.LastDate,
            ["accuracy"] = person.Accuracy,
        };
}
