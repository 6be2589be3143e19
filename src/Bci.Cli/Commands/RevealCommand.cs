using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Sessions.Blinding;

namespace Bci.Cli.Commands;

internal sealed class RevealCommand : BciCommand
{
    private readonly DataOptions _data;
    private readonly Option<string> _subject = LiveOptions.Text(
        "--subject",
        "ID",
        "Reveal only this participant, as in an emergency. Default: everybody, which ends enrolment."
    );
    private readonly Option<bool> _yes = new("--yes") { Description = "Confirms it. The time is noted." };

    public RevealCommand()
        : base("reveal", "Say who got sham feedback in a blinded trial.", "bci reveal --data trial --yes")
    {
        AddAll(_subject, _yes);
        _data = new DataOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        string root = _data.Read(call).Root;
        Allocation allocation = Allocation.Of(root)
            ?? throw new BadInputException($"'{root}' is not a blinded trial. 'bci allocate' makes one.");
        string? subject = call.Get(_subject) is { } id ? BidsName.Label("sub", id) : null;
        if (!call.Get(_yes))
        {
            string what = subject is null ? "everybody and ends enrolment" : subject;
            throw new BadInputException($"This unblinds {what}, for good. Add --yes to do it.");
        }

        JsonObject json = [];
        List<string> lines = [];
        RevealedArm[] arms;
        if (subject is null)
        {
            (StudyAllocation study, arms) = allocation.RevealAll(DateTimeOffset.Now);
            json["seed"] = study.Seed;
            json["blockSize"] = study.BlockSize;
            json["enrolled"] = study.Enrolled;
            lines.Add($"Seed {study.Seed}, blocks of {study.BlockSize}, {study.Enrolled} enrolled");
        }
        else
        {
            arms = [allocation.Reveal(subject, DateTimeOffset.Now)];
        }

        json["participants"] = new JsonArray([.. arms.Select(ToJson)]);
        lines.AddRange(arms.Select(ToText));
        call.Print(json, lines);
        return ExitStatus.Done;
    }

    private static string NameOf(RevealedArm arm) => arm.IsSham ? "sham" : "real";

    private static string ToText(RevealedArm arm) =>
        $"{arm.Place, 4}  {arm.Participant, -12}  {NameOf(arm)}  revealed {arm.Revealed:yyyy-MM-dd HH:mm}";

    private static JsonNode ToJson(RevealedArm arm) =>
        new JsonObject
        {
            ["id"] = arm.Participant,
            ["place"] = arm.Place,
            ["arm"] = NameOf(arm),
            ["revealed"] = arm.Revealed,
        };
}
