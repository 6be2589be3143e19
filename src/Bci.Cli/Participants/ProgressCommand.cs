using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Reports;
using Bci.Sessions.Blinding;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Cli.Participants;

internal sealed class ProgressCommand : BciCommand
{
    private readonly Argument<string?> _id = new("ID")
    {
        Description = "One participant. Without it, the whole study.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly DataOptions _data;

    public ProgressCommand()
        : base(
            "progress",
            "Show accuracy, commands and the rhythms by day, as a table and a page.",
            "bci progress P07 --data study"
        )
    {
        Add(_id);
        _data = new DataOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        DataSet data = _data.Read(call);
        Participant? one = call.Get(_id) is { } id ? data.Get(id) : null;
        IReadOnlyList<Participant> people = one is null ? data.Participants() : [one];
        Invocation.Warn(people.SelectMany(person => person.CatchUp()));
        ProgressDay[] days = [.. people.SelectMany(ProgressDay.Of)];
        if (days.Length == 0)
        {
            string whose = one is null ? "" : $" of {one.Id}";
            throw new BadInputException(
                $"'{data.Root}' has no session{whose}. Record one with 'bci session --subject ID', or give --data."
            );
        }

        var json = new JsonObject { ["days"] = days.ToJson(day => day.ToJson()) };
        List<string> lines = [.. TextColumns.Lines(["Participant", .. ProgressText.Headers], days.Select(Cells)), ""];
        if (one is null)
        {
            ParticipantReports.WriteStudy(data, days);
            json["table"] = data.StudyTablePath;
            lines.Add($"Table  {data.StudyTablePath}");
        }
        else
        {
            data.Reports!.WriteProgress(one);
        }

        json["page"] = one?.ProgressPath ?? data.StudyPagePath;
        lines.Add($"Page   {json["page"]}");
        Invocation.Warn(days.Select(day => day.Session.Problem).OfType<string>());
        Invocation.Warn(Allocation.NotesOn(data.Root));
        call.Print(json, lines);
        return ExitStatus.Done;
    }

    private static string[] Cells(ProgressDay day) => [day.Session.Paths.Participant, .. ProgressText.Cells(day)];
}
