using System.CommandLine;
using Bci.Cli.Shell;
using Bci.Core;

namespace Bci.Cli.Options;

/// <summary>The options that say which marker cues which class.</summary>
internal sealed class ClassOptions
{
    private readonly Option<string> _classes = new("--classes")
    {
        Description = "Each class and its cue label. 'left,right' is short for 'left=left,right=right'.",
        HelpName = "left=T1,right=T2",
    };
    private readonly Option<string> _rest = new("--rest")
    {
        Description = "The label that marks the start of rest. With one class, it makes a switch.",
        HelpName = "LABEL",
    };
    private readonly ClassListOptions _list;

    public ClassOptions(Command command)
    {
        command.Add(_classes);
        _list = new ClassListOptions(command, _classes);
        command.Add(_rest);
    }

    public string? Rest(Invocation call) => call.Get(_rest);

    /// <summary>Null if the option is not given.</summary>
    public ClassCue[]? Classes(Invocation call) => _list.Read(call);
}
