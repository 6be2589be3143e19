using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Cli.Participants;

internal sealed class ExportCommand : BciCommand
{
    private readonly Argument<string> _id = DataOptions.IdArgument();
    private readonly Option<string> _folder = new("--output", "-o")
    {
        Description = "A new folder, or an earlier export to add to.",
        HelpName = "FOLDER",
        Required = true,
    };
    private readonly Option<string> _newId = LiveOptions.Text("--as", "ID", "The participant's id in the copy.");
    private readonly DataOptions _data;

    public ExportCommand(DataOptions data)
        : base(
            "export",
            "Copy a participant into another BIDS data set, without dates or free text.",
            "bci participants export P07 -o shared --as 01"
        )
    {
        _data = data;
        Add(_id);
        AddAll(_folder, _newId);
    }

    public override ExitStatus Run(Invocation call)
    {
        Participant participant = _data.Read(call).Get(call.Get(_id));
        ExportResult result = ParticipantExport.Write(participant, call.Get(_folder)!, call.Get(_newId), call.Stop);
        var json = new JsonObject
        {
            ["output"] = result.Folder,
            ["id"] = result.Id,
            ["sessions"] = result.Sessions,
            ["recordings"] = result.Recordings,
            ["renamedMarkers"] = result.RenamedMarkers,
            ["warnings"] = result.Warnings.ToJson(),
        };
        Invocation.Warn(result.Warnings);
        call.Print(
            json,
            [
                $"Copy       sub-{result.Id} in {result.Folder}",
                $"Sessions   {result.Sessions}, with {result.Recordings} recordings",
                $"Markers    {result.RenamedMarkers} labels of other programs were replaced by numbers",
                "The names of the classes and the channels are kept. EEG itself can identify a person.",
            ]
        );
        return ExitStatus.Done;
    }
}
