using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Cli.Participants;

internal sealed class DeleteCommand : BciCommand
{
    private readonly Argument<string> _id = DataOptions.IdArgument();
    private readonly Option<string> _confirm = LiveOptions.Text(
        "--confirm",
        "ID",
        "The id once more, in place of the question."
    );
    private readonly DataOptions _data;

    public DeleteCommand(DataOptions data)
        : base(
            "delete",
            "Delete a participant's recordings, models and reports for good, after asking.",
            "bci participants delete P07"
        )
    {
        _data = data;
        Add(_id);
        Add(_confirm);
    }

    public override ExitStatus Run(Invocation call)
    {
        Participant participant = _data.Read(call).Get(call.Get(_id));
        string loss = ParticipantDeletion.Describe(participant);
        string? answer = call.Get(_confirm) ?? Ask(participant, loss, call.Stop);
        if (answer?.Trim() != participant.Id && answer?.Trim() != $"sub-{participant.Id}")
        {
            throw new BadInputException(
                $"Nothing was deleted. To delete, type {participant.Id} when asked, or give --confirm {participant.Id}."
            );
        }

        IReadOnlyList<string> left = ParticipantDeletion.Delete(participant);
        Invocation.Warn(left.Select(folder => $"'{folder}' is an export or another program's, and was left."));
        call.Print(
            new JsonObject { ["deleted"] = participant.Id, ["left"] = left.ToJson() },
            $"Deleted participant {participant.Id}: {loss}. Exports, backups and logs elsewhere are untouched."
        );
        return ExitStatus.Done;
    }

    private static string? Ask(Participant participant, string loss, CancellationToken stop)
    {
        Invocation.Note(
            $"This deletes participant {participant.Id} from '{participant.DataSet.Root}' for good: {loss}."
        );
        Invocation.Note("Type their id to confirm:");

        // Reading blocks, and Ctrl+C must still end the command.
        Task<string?> reading = Task.Run(Console.ReadLine, stop);
        reading.Wait(stop);
        return reading.Result;
    }
}
