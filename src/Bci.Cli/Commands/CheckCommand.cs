using System.CommandLine;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Feedback;
using Bci.Feedback.Views;
using Bci.Formats.Files;
using Bci.Runtime.Sources;
using Bci.Sessions.Results;
using Bci.Sessions.Settings;

namespace Bci.Cli.Commands;

internal sealed class CheckCommand : BciCommand
{
    private readonly Argument<string?> _file = new("FILE")
    {
        Description = "A recording to check in place of a live source.",
        DefaultValueFactory = _ => null,
    };
    private readonly Option<double?> _seconds = LiveOptions.Number(
        "--seconds",
        "N",
        "How long to watch a live source. Default: until Enter if someone is watching, otherwise 5."
    );
    private readonly Option<string> _picture = LiveOptions.Text(
        "--picture",
        "P.png",
        "Save the traces, the spectra and the head map."
    );
    private readonly RecordingOptions _reading;
    private readonly LiveOptions _live;

    public CheckCommand()
        : base(
            "check",
            "Name each flat, railed, noisy, bridged or mains-ridden channel of a source or a recording.",
            "bci check --source lsl:type=EEG"
        )
    {
        Add(_file);
        Add(_seconds);
        Add(_picture);
        _reading = new RecordingOptions(this);
        _live = new LiveOptions(this, LiveParts.Source | LiveParts.Window | LiveParts.Silent, _reading.Unit);
    }

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call);
        settings.Source = call.Get(_file) ?? settings.Source;
        string? picture = call.Get(_picture);
        OutputPaths.Require(picture, ".png");

        bool isLive = SignalSources.IsAddress(settings.Source) && !File.Exists(settings.Source);
        CheckResult result = isLive ? CheckLive(call, settings) : CheckFile(call, settings.Source);
        if (picture is not null)
        {
            string title = isLive ? "Signal check" : Path.GetFileName(settings.Source);
            AtomicFile.WriteBytes(picture, ScenePicture.ToPng(new Frame(result.ToSnapshot(title))));
        }

        call.Print(result.ToJson(), result.ToText());
        return result.IsOk ? ExitStatus.Done : ExitStatus.CheckFailed;
    }

    private CheckResult CheckLive(Invocation call, RuntimeSettings settings)
    {
        double? seconds = LiveOptions.Positive(call, _seconds);
        using Screens screens = _live.OpenScreens(call, settings);
        bool isWatched = screens.HasWindow && !call.Json;
        seconds ??= isWatched ? null : CheckResult.DefaultSeconds;
        return screens.Show(session => session.Check(seconds));
    }

    private CheckResult CheckFile(Invocation call, string path)
    {
        _live.IgnoreSource(call);
        using IRecording recording = _reading.Open(call, path);
        Invocation.Warn(recording.Warnings);
        return CheckResult.Of(recording, call.Stop);
    }
}
