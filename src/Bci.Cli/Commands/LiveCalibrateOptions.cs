using System.CommandLine;
using Bci.Calibration;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Runtime.Recording;
using Bci.Sessions.Flow;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;

namespace Bci.Cli.Commands;

/// <summary>The part of <c>calibrate</c> that records its own cued run.</summary>
internal sealed class LiveCalibrateOptions
{
    private readonly Option<bool> _live = new("--live")
    {
        Description = "Cue and record a run now, and train on it and on any FILE.",
    };
    private readonly Option<string> _protocol = LiveOptions.Text(
        "--protocol",
        "NAME|FILE",
        "With --live: graz, graz-3, graz-4, switch, co-adaptive or a file. Default: graz."
    );
    private readonly Option<bool> _outside = new("--outside-cues")
    {
        Description = "With --live: show no cues, and follow those that an application sends as markers.",
    };
    private readonly RecordOptions _recording;
    private readonly LiveOptions _options;

    public LiveCalibrateOptions(Command command, Option<string> unit)
    {
        command.Add(_live);
        command.Add(_protocol);
        command.Add(_outside);
        _recording = new RecordOptions(command, RecordOptions.RecordOption());
        _options = new LiveOptions(command, LiveParts.Source | LiveParts.Window, unit);
    }

    public bool IsOn(Invocation call)
    {
        bool hasLiveOption = call.Get(_options.Source) is not null || call.Get(_protocol) is not null;
        if ((hasLiveOption || call.Get(_outside)) && !call.Get(_live))
        {
            throw new BadInputException(
                "--source and --protocol are for recording a run now, and so is --outside-cues. Add --live."
            );
        }

        return call.Get(_live);
    }

    /// <param name="classes">In place of the protocol's.</param>
    /// <param name="restCue">The marker with which an application begins rest.</param>
    public CalibrationResult Calibrate(
        Invocation call,
        TrainingOptions training,
        IReadOnlyList<ClassCue>? classes,
        string? restCue,
        IReadOnlyList<IRecording> earlier,
        IReadOnlyList<IRecording> pool
    )
    {
        RuntimeSettings settings = _options.Read(call);
        settings.Protocol = call.Get(_protocol) ?? settings.Protocol;
        var protocol = Protocol.Load(settings.Protocol);
        CalibrationOptions options = training.Read(call, classes ?? protocol.OwnClasses(), restCue);
        using var progress = new ProgressBar("Calibrating");
        var plan = new CalibrationPlan(protocol, options with { Pool = pool }, training.Seed(call), call.Get(_outside))
        {
            Earlier = earlier,
            Progress = progress,
        };
        RecordingTarget? target = _recording.Target(call, "calibration");
        var folder = new SessionFolder(path: null, settings.Recordings, TimeProvider.System);

        using Screens screens = _options.OpenScreens(call, settings);
        return screens.Show(session =>
            session.Calibrate(plan, () => target ?? folder.Recording("calibration", "calibration"))
        );
    }
}
