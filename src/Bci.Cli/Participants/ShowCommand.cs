using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Cli.Participants;

internal sealed class ShowCommand : BciCommand
{
    private readonly Argument<string> _id = DataOptions.IdArgument();
    private readonly DataOptions _data;

    public ShowCommand(DataOptions data)
        : base("show", "List a participant's sessions and models.", "bci participants show P07")
    {
        _data = data;
        Add(_id);
    }

    public override ExitStatus Run(Invocation call)
    {
        Participant participant = _data.Read(call).Get(call.Get(_id));
        IReadOnlyList<ProgressDay> days = ProgressDay.Of(participant);
        IReadOnlyList<StoredModel> models = participant.Models();
        var json = new JsonObject
        {
            ["id"] = participant.Id,
            ["sessions"] = days.ToJson(ToJson),
            ["models"] = models.ToJson(ToJson),
        };
        Invocation.Warn(days.Select(day => day.Session.Problem).OfType<string>());
        call.Print(
            json,
            [
                .. TextColumns.Lines(ProgressText.Headers, days.Select(ProgressText.Cells)),
                "",
                .. TextColumns.Lines(ProgressText.ModelHeaders, models.Select(ProgressText.Cells)),
                "",
                $"Recordings          {participant.RawFolder}",
                $"Models and reports  {participant.Home}",
            ]
        );
        return ExitStatus.Done;
    }

    private static JsonObject ToJson(ProgressDay day) =>
        new()
        {
            ["id"] = day.Session.Id,
            ["start"] = day.Session.Start,
            ["state"] = day.State,
            ["accuracy"] = day.Session.Accuracy,
            ["model"] = day.Session.Record.Model,
            ["report"] = day.Session.ReportPath,
            ["recordings"] = day.Session.Recordings.ToJson(),
        };

    private static JsonObject ToJson(StoredModel model)
    {
        JsonObject json = JsonSerializer.SerializeToNode(model.Record, StoredJson.Default.ModelRecord)!.AsObject();
        json.Remove("version");
        json.Insert(0, "id", model.Id);
        json["recordings"] = model.Recordings.ToJson();
        json["current"] = model.IsCurrent;
        json["path"] = model.Path;
        json["report"] = model.ReportPath;
        return json;
    }
}
