using System.CommandLine;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Feedback;
using Bci.Runtime.Quality;
using Bci.Runtime.Sessions;
using Bci.Runtime.Settings;
using Bci.Runtime.Sources;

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
        _live = new LiveOptions(this, LiveParts.Source | LiveParts.Window, _reading.Unit);
    }

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call);
        settings.Source = call.Get(_file) ?? settings.Source;
        string? picture = call.Get(_picture);
        OutputPaths.Require(picture, ".png");
        (CheckResult result, Scene scene) =
            SignalSources.IsAddress(settings.Source) && !File.Exists(settings.Source)
                ? CheckLive(call, settings)
                : CheckFile(call, settings.Source);
        if (picture is not null)
        {
            (scene.Quality, scene.Hint, scene.Status.Quality) = (result.Quality, "", result.Verdict);
            ScenePicture.Save(scene, picture);
        }

        call.Print(result.ToJson(), result.ToText());
        return result.IsOk ? ExitStatus.Done : ExitStatus.CheckFailed;
    }

    private (CheckResult, Scene) CheckLive(Invocation call, RuntimeSettings settings)
    {
        double? seconds = LiveOptions.Positive(call, _seconds);
        using Screens screens = _live.OpenScreens(call, settings);
        seconds ??= screens.HasWindow && !call.Json ? null : CheckResult.DefaultSeconds;
        return (
            CheckResult.Of(
                new LiveRun(settings, screens, "Signal check") { IsCheck = true, Seconds = seconds }.Execute(call.Stop)
            ),
            screens.Scene
        );
    }

    private (CheckResult, Scene) CheckFile(Invocation call, string path)
    {
        using IRecording recording = _reading.Open(call, path);
        Invocation.Warn(recording.Warnings);
        var scene = new Scene
        {
            Kind = SceneKind.Check,
            Title = Path.GetFileName(path),
            History = new SignalHistory(recording.Signal),
        };
        scene.Status.Signal = $"{recording.Signal.SampleRateHz:0.##} Hz";
        return (
            new CheckResult(SignalCheck.Of(recording, scene.History, call.Stop), recording.Signal, recording.Warnings),
            scene
        );
    }
}
