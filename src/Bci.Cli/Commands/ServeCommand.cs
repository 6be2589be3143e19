using System.CommandLine;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Server;
using Bci.Server.Access;
using Bci.Sessions.Settings;

namespace Bci.Cli.Commands;

internal sealed class ServeCommand : BciCommand
{
    private readonly Option<int?> _port = new("--port")
    {
        Description = "The port on this machine; 0 takes a free one. Default: 8750.",
        HelpName = "N",
    };
    private readonly Option<string> _data = LiveOptions.Text(
        "--data",
        "FOLDER",
        "The data set that participants, recordings, models and the log go to. Default: recordings."
    );
    private readonly Option<string> _model = LiveOptions.Text(
        "--model",
        "M.onnx",
        "Start to decode with this model, or with the participant's if it is 'current'."
    );
    private readonly Option<string> _subject = LiveOptions.Text("--subject", "ID", "The participant to start with.");
    private readonly Option<bool> _armed = new("--armed")
    {
        Description = "Send commands from the start, without anyone arming the outputs.",
    };
    private readonly LiveOptions _live;

    public ServeCommand()
        : base(
            "serve",
            "Run as a service, with an operator's console in the browser and an API that games can drive.",
            "bci serve --source sim:"
        )
    {
        AddAll(_port, _data, _model, _subject, _armed);
        _live = new LiveOptions(this, LiveParts.Source | LiveParts.Window | LiveParts.Decisions);
    }

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call);
        settings.Recordings = call.Get(_data) ?? settings.Recordings;
        settings.Model = call.Get(_model) ?? settings.Model;
        settings.Service.Port = call.Get(_port) ?? settings.Service.Port;
        settings.Service.Participant = call.Get(_subject) ?? settings.Service.Participant;
        settings.Service.Armed |= call.Get(_armed);
        settings.Validate("the options");
        Serve(call, settings);
        return ExitStatus.Done;
    }

    // Only a terminal gets the token, since redirected output is usually a log.
    private static void Announce(Invocation call, AccessToken token, string address)
    {
        string text = Console.IsOutputRedirected
            ? $"The console is at {address}. 'bci status --link' prints the link that opens it."
            : $"Open the console with this link, and keep it to yourself:\n{token.LinkTo(address)}";
        call.Print(new JsonObject { ["url"] = address }, text);
    }

    // Apart, so that no other command loads the web server.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Serve(Invocation call, RuntimeSettings settings)
    {
        AccessToken token = AccessToken.FindOrMake();
        using var service = new Service(settings, token, Invocation.Note, call.Stop);
        using Screens screens = _live.OpenScreens(call, settings, service.Adapt);
        screens.Show(session =>
        {
            service.Run(session, screens.HasWindow, address => Announce(call, token, address));
            return true;
        });
    }
}
