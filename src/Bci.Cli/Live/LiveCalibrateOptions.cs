using System.CommandLine;
using Bci.Calibration;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Runtime.Recording;
using Bci.Runtime.Settings;

namespace Bci.Cli.Live;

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
        "With --live: graz, graz-3, graz-4 or a file. Default: graz."
    );
    private readonly RecordOptions _recording;
    private readonly LiveOptions _options;

    public LiveCalibrateOptions(Command command, Option<string> unit)
    {
        command.Add(_live);
        command.Add(_protocol);
        _recording = new RecordOptions(command, RecordOptions.RecordOption());
        _options = new LiveOptions(command, LiveParts.Source | LiveParts.Window, unit);
    }

    public bool IsOn(Invocation call) =>
        call.Get(_live)
        || (
            (call.Get(_options.Source) ?? call.Get(_protocol)) is null
                ? false
                : throw new BadInputException("--source and --protocol are for recording a run now. Add --live.")
        );

    public CalibrationResult Calibrate(
        Invocation call,
        TrainingOptions training,
        IReadOnlyList<ClassCue>? classes,
        IReadOnlyList<IRecording> earlier,
        IReadOnlyList<IRecording> pool
    )
    {
        RuntimeSettings settings = _options.Read(call);
        settings.Protocol = call.Get(_protocol) ?? settings.Protocol;
        var calibration = new LiveCalibration(call, settings, training, classes);
        RecordingTarget? target = _recording.Target(call, "calibration");
        using Screens screens = _options.OpenScreens(call, settings);
        if (!screens.Confirm(calibration.Instructions, call.Stop))
        {
            throw new OperationCanceledException();
        }

        string recording = calibration
            .Record(screens, () =>
                target
                ?? new RecordingTarget(
                    Path.Combine(
                        Directory.CreateDirectory(LiveCalibration.NewFolder(settings)).FullName,
                        "calibration.vhdr"
                    )
                )
            )
            .Recording!;
        return calibration.Train(screens, recording, earlier, pool);
    }
}
