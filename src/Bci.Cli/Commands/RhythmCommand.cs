using System.CommandLine;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Sessions.Baseline;
using Bci.Sessions.Protocols;

namespace Bci.Cli.Commands;

internal sealed class RhythmCommand : BciCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "A recording of a rest baseline." };
    private readonly Option<string> _open = LiveOptions.Text(
        "--open",
        "LABEL",
        "The marker that begins rest with the eyes open. Default: eyes-open."
    );
    private readonly Option<string> _closed = LiveOptions.Text(
        "--closed",
        "LABEL",
        "The marker that begins rest with the eyes closed. Default: eyes-closed."
    );
    private readonly RecordingOptions _reading;

    public RhythmCommand()
        : base(
            "rhythm",
            "Find a person's alpha peak, its reactivity and their motor rhythm in a rest baseline.",
            "bci rhythm baseline.vhdr"
        )
    {
        Add(_file);
        AddAll(_open, _closed);
        _reading = new RecordingOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        using IRecording recording = _reading.Open(call, call.Get(_file));
        Invocation.Warn(recording.Warnings);
        var rhythm = OwnRhythm.Of(
            recording,
            call.Get(_open) ?? BaselineSettings.EyesOpenLabel,
            call.Get(_closed) ?? BaselineSettings.EyesClosedLabel
        );
        call.Print(rhythm.ToJson(), rhythm.Lines().Select(line => $"{line.Label, -11}{line.Text}"));
        return ExitStatus.Done;
    }
}
