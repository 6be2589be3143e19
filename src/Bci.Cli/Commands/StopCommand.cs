using System.CommandLine;
using Bci.Cli.Shell;
using Bci.Server;

namespace Bci.Cli.Commands;

internal sealed class StopCommand : BciCommand
{
    private readonly Option<int?> _port = StatusCommand.PortOption();

    public StopCommand()
        : base("stop", "End the running service. It switches its devices off and closes its recording.", "bci stop") =>
        Add(_port);

    public override ExitStatus Run(Invocation call)
    {
        using var service = new ServiceClient(call.Get(_port));
        call.Print(service.Shutdown(call.Stop), $"The service at {service.Address} has stopped.");
        return ExitStatus.Done;
    }
}
