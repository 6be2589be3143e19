using Bci.Calibration;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats;
using Bci.Runtime.Protocols;
using Bci.Runtime.Recording;
using Bci.Runtime.Settings;
using Bci.Runtime.Sources;

namespace Bci.Cli.Live;

/// <summary>Records a cued run and trains on it. What can be refused is refused before the person has started.</summary>
internal sealed class LiveCalibration
{
    private readonly Invocation _call;
    private readonly RuntimeSettings _settings;
    private readonly TrainingOptions _training;
    private readonly Protocol _protocol;

    /// <param name="classes">In place of the protocol's.</param>
    public LiveCalibration(
        Invocation call,
        RuntimeSettings settings,
        TrainingOptions training,
        IReadOnlyList<ClassCue>? classes
    )
    {
        (_call, _settings, _training) = (call, settings, training);
        _protocol = Protocol.Load(settings.Protocol);
        classes ??= [.. _protocol.Classes.Select(name => new ClassCue(name, name))];
        _protocol.Classes = [.. classes.Select(c => c.Cue)];
        _protocol.Validate("--classes");
        Options = training.Read(call, classes, Protocol.RestLabel);
        _ = Calibration.Pipelines.Pipeline.Parse(Options.Pipeline);
    }

    public CalibrationOptions Options { get; }

    public string Instructions =>
        $"Calibration takes about {Math.Max(1, _protocol.MinutesFor(Options.Classes.Count)):F0} min. Keep your eyes on the cross. "
        + $"From each arrow until the cross goes, imagine the feel of that movement ({string.Join(", ", Options.Classes.Select(c => c.Name))}) without moving.";

    /// <summary>A new folder for today's files, named by the time.</summary>
    public static string NewFolder(RuntimeSettings settings)
    {
        string folder = Path.Combine(settings.Recordings, $"{DateTime.Now:yyyy-MM-dd_HHmmss}");
        return Enumerable
            .Range(1, 1000)
            .Select(n => n == 1 ? folder : $"{folder}-{n}")
            .First(path => !Path.Exists(path));
    }

    /// <param name="place">Asked for once the source is there, so that a failed start leaves nothing behind.</param>
    public RunReport Record(Screens screens, Func<RecordingTarget> place)
    {
        using ISignalSource source = LiveRun.Connect(_settings, screens, _call.Stop);
        _ = ChannelNames.Locate(Options.Channels ?? [], source.Signal, source.Name);
        RunReport run = new LiveRun(_settings, screens, "Calibration")
        {
            Protocol = _protocol,
            Classes = Options.Classes,
            Recording = place(),
        }.Execute(source, _call.Stop);
        screens.Say(run.ToText());
        run.RequireWhole();
        return run;
    }

    /// <summary>Trains, and if that fails says how to repeat it without recording again.</summary>
    /// <param name="earlier">The person's earlier runs, to train on as well.</param>
    public CalibrationResult Train(
        Screens screens,
        string recording,
        IReadOnlyList<IRecording> earlier,
        IReadOnlyList<IRecording> pool
    )
    {
        try
        {
            using IRecording recorded = Recordings.Open(recording);
            using var progress = new ProgressBar("Calibrating");
            FitContext context = _training.Context(_call, progress);
            return screens.While(
                "Training the model",
                stop =>
                    Calibrator.Calibrate(
                        [.. earlier, recorded],
                        Options with
                        {
                            Pool = pool,
                        },
                        context with
                        {
                            Cancellation = stop,
                        }
                    ),
                _call.Stop
            );
        }
        catch
        {
            string classes = string.Join(',', Options.Classes.Select(c => $"{c.Name}={c.Cue}"));
            screens.Say(
                $"The recording '{recording}' is safe. To train on it, give it to 'bci calibrate' with --classes {classes} --rest {Protocol.RestLabel}."
            );
            throw;
        }
    }
}
