using System.CommandLine;

namespace Bci.Cli.Shell;

/// <summary>One command of <c>bci</c>: it reads its arguments, calls the libraries and prints.</summary>
internal abstract class BciCommand : Command
{
    /// <param name="example">A whole command line, shown by <c>--help</c>.</param>
    protected BciCommand(string name, string description, string example)
        : base(name, description)
    {
        Example = example;
        Add(Json);
        SetAction(_ => { });
    }

    public string Example { get; }

    /// <summary>Null unless this is a subcommand.</summary>
    public BciCommand? Parent => Parents.OfType<BciCommand>().FirstOrDefault();

    public Option<bool> Json { get; } = new("--json") { Description = "Print the result as one JSON object." };

    public abstract ExitStatus Run(Invocation call);

    protected void AddAll(params Option[] options)
    {
        foreach (Option option in options)
        {
            Add(option);
        }
    }
}
