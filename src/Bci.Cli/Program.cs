using System.CommandLine;
using Bci.Cli.Commands;
using Bci.Cli.Shell;

var root = new RootCommand(
    "A real-time motor-imagery brain-computer interface. Research software, not a medical device."
);
foreach (BciCommand command in CommandTable.All())
{
    root.Add(command);
}

return CommandLine.Run(root, args);
