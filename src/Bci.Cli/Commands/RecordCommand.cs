using System.CommandLine;
using Bci.Cli.Live;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Runtime.Protocols;
using Bci.Runtime.Recording;
using Bci.Runtime.Settings;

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
        double? seconds = LiveOptions.Positive(call, _seconds);
        Protocol? protocol = call.Get(_protocol) is { } name ? Protocol.Load(name) : null;
        RecordingTarget target = _recording.Target(call)
            ?? throw new BadInputException("Say where to record: -o R.vhdr, or --bids FOLDER --subject ID.");
        using Screens screens = _live.OpenScreens(call, settings);
        return new LiveRun(settings, screens, "Recording")
        {
            Recording = target,
            Protocol = protocol,
            Seconds = seconds,
        }
            .Execute(call.Stop)
            .Print(call);
    }
}
