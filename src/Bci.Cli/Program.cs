using System.CommandLine;
using Bci.Cli.Commands;
using Bci.Cli.Shell;

StartUpProfile? profile = StartUpProfile.Begin(args);
var root = new RootCommand(
    "A real-time motor-imagery brain-computer interface. Research software, not a medical device."
);
foreach (BciCommand command in CommandTable.All())
{
    root.Add(command);
}

int status = CommandLine.Run(root, args);
profile?.End(keep: status == (int)ExitStatus.Done);
return status;
