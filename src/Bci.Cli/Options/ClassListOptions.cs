using System.CommandLine;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats.Text;

namespace Bci.Cli.Options;

/// <summary>A command's --classes, and beside it --class for labels that such a list cannot hold.</summary>
internal sealed class ClassListOptions
{
    private readonly Option<string> _list;
    private readonly Option<string[]> _pairs = new("--class")
    {
        Description = "One class and its cue label as typed, commas and all. Repeat a name to give it several cues.",
        HelpName = "NAME=LABEL",
    };

    /// <param name="list">The command's --classes, which it has added already.</param>
    public ClassListOptions(Command command, Option<string> list)
    {
        _list = list;
        command.Add(_pairs);
    }

    /// <summary>Null if neither is given.</summary>
    public ClassCue[]? Read(Invocation call)
    {
        string? list = call.Get(_list);
        if (call.Get(_pairs) is not { Length: > 0 } pairs)
        {
            return list is null ? null : ClassList.Parse(list);
        }

        ClassCue[] listed = list is null || !call.IsGiven(_list) ? [] : ClassList.Parse(list);
        return ClassList.FromPairs([.. listed.Select(known => $"{known.Name}={known.Cue}"), .. pairs]);
    }
}
