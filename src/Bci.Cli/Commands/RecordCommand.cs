using System.CommandLine;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Runtime.Recording;
using Bci.Sessions.Protocols;
using Bci.Sessions.Runs;
using Bci.Sessions.Settings;

namespace Bci.Cli.Commands;

internal sealed class RecordCommand : BciCommand
{
    private readonly Option<double?> _seconds = LiveOptions.Number(
        "--seconds",
        "N",
        "Stop after this long. Default: at Ctrl+C, or at the end of the protocol."
    );
    private readonly Option<string> _protocol = LiveOptions.Text(
        "--protocol",
        "NAME|FILE",
        "Show the cues of this protocol, such as graz. Default: none; cues come from the source."
    );
    private readonly RecordOptions _recording;
    private readonly LiveOptions _live;

    public RecordCommand()
        : base(
            "record",
            "Record a live source and its markers as BrainVision.",
            "bci record --source lsl:type=EEG -o run1.vhdr"
        )
    {
        _recording = new RecordOptions(
            this,
            new Option<string>("--output", "-o", "--record")
            {
                Description = "The recording. An existing one is never overwritten.",
                HelpName = "R.vhdr",
            }
        );
        Add(_seconds);
        Add(_protocol);
        _live = new LiveOptions(this, LiveParts.Source | LiveParts.Window);
    }

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call);
        RecordingTarget target = _recording.Target(call)
            ?? throw new BadInputException("Say where to record: -o R.vhdr, or --bids FOLDER --subject ID.");
        var plan = new RunPlan("Recording")
        {
            Recording = () => target,
            Protocol = call.Get(_protocol) is { } name ? Protocol.Load(name) : null,
            Seconds = LiveOptions.Positive(call, _seconds),
        };

        using Screens screens = _live.OpenScreens(call, settings);
        return screens.Show(session => session.Run(plan)).Print(call);
    }
}
