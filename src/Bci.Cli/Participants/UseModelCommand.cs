using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Sessions.Participants;

namespace Bci.Cli.Participants;

internal sealed class UseModelCommand : BciCommand
{
    private readonly Argument<string> _id = DataOptions.IdArgument();
    private readonly Argument<string> _model = new("MODEL") { Description = "Its number, as 'show' lists it." };
    private readonly DataOptions _data;

    public UseModelCommand(DataOptions data)
        : base("use-model", "Make one of a participant's models the current one.", "bci participants use-model P07 3")
    {
        _data = data;
        Add(_id);
        Add(_model);
    }

    public override ExitStatus Run(Invocation call)
    {
        Participant participant = _data.Read(call).Get(call.Get(_id));
        participant.UseModel(call.Get(_model));
        StoredModel model = participant.CurrentModel!;
        if (model.Verdict is { Usable: false })
        {
            Invocation.Warn($"Model {model.Id} was no better than guessing in its calibration.");
        }

        call.Print(
            new JsonObject { ["model"] = model.Id, ["path"] = model.Path },
            $"The next session of {participant.Id} begins with model {model.Id}: {model.Path}"
        );
        return ExitStatus.Done;
    }
}
