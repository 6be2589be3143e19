using System.CommandLine;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Runtime.Sham;
using Bci.Sessions.Blinding;
using Bci.Sessions.Protocols;

namespace Bci.Cli.Commands;

internal sealed class AllocateCommand : BciCommand
{
    private const int UsualBlock = 4;

    private readonly Argument<string[]> _donors = new("RUN")
    {
        Description = "Recorded feedback runs of other people, whose timing the sham replays.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly DataOptions _data;
    private readonly Option<long?> _seed = new("--seed")
    {
        Description = "Makes the list. Keep it from the operators. Default: a random one, told by 'bci reveal'.",
        HelpName = "N",
    };
    private readonly Option<int?> _block = new("--block")
    {
        Description = "Half of every so many participants get sham. Default: 4.",
        HelpName = "N",
    };

    public AllocateCommand()
        : base(
            "allocate",
            "Make a data set a blinded trial, in which half of the participants get sham feedback.",
            "bci allocate pilot/feedback-1.vhdr pilot/feedback-2.vhdr --data trial"
        )
    {
        Add(_donors);
        AddAll(_seed, _block);
        _data = new DataOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        int block = call.Get(_block) ?? UsualBlock;
        var allocation = Allocation.Create(
            _data.Read(call).Root,
            call.Get(_seed) ?? RandomNumberGenerator.GetInt32(int.MaxValue),
            block,
            () => DonorRun.ScriptOf(call.Get(_donors), call.Stop)
        );

        ShamScript sham = allocation.Sham;
        ShamClip[] trials = [.. sham.Clips.Where(clip => clip.Cue != ShamClip.BetweenTrials)];
        ShamClip[] imagery = [.. trials.Where(clip => clip.Cue < sham.Classes.Length && clip.Cue != sham.RestClass)];
        int hits = imagery.Count(clip => clip.Commands is [var first, ..] && clip.Active[first] == clip.Cue + 1);
        string control = Protocol.Describe(sham.Style.Control, sham.Style.Commands);
        var json = new JsonObject
        {
            ["allocation"] = allocation.FilePath,
            ["blockSize"] = block,
            ["shamTrials"] = trials.Length,
            ["shamHitRate"] = (double)hits / imagery.Length,
        };
        string[] lines =
        [
            $"Allocation {allocation.FilePath}, in blocks of {block}",
            $"Sham       {trials.Length} trials of {string.Join(", ", sham.Classes)}, under {control}",
            $"           the first command is right in {hits} of the {imagery.Length} with a movement",
            "From now on, every feedback run in this data set is blinded.",
        ];
        call.Print(json, lines);
        return ExitStatus.Done;
    }
}
