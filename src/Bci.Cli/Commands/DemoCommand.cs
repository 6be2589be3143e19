using System.CommandLine;
using Bci.Calibration;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Formats.Files;
using Bci.Runtime;
using Bci.Runtime.Recording;
using Bci.Runtime.Simulation;
using Bci.Sessions;
using Bci.Sessions.Protocols;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Settings;

namespace Bci.Cli.Commands;

internal sealed class DemoCommand : BciCommand
{
    private const string Pipeline = "orica+psd+lr";
    private const double UnwatchedSeconds = 20;
    private const int Channels = 16;
    private const int RateHz = 250;
    private const int TrialsPerClass = 20;

    private static readonly Protocol Brisk = new()
    {
        TrialsPerClass = 1000,
        LeadInSeconds = 0,
        FixationSeconds = 0.5,
        BeepSeconds = null,
        CueSeconds = 1,
        RestSeconds = 1,
        RestJitterSeconds = 0,
        TrialsBetweenBreaks = 0,
    };

    private readonly Option<double?> _seconds = LiveOptions.Number(
        "--seconds",
        "N",
        "How long to decode. Default: until Esc in a window, otherwise 20."
    );
    private readonly Option<string> _save = LiveOptions.Text(
        "--save-model",
        "M.onnx",
        "Keep the model, which also fits --source sim:."
    );
    private readonly RecordOptions _recording;
    private readonly LiveOptions _live;
    private readonly ControlOptions _control;

    public DemoCommand()
        : base(
            "demo",
            "Calibrate on a simulated subject and decode it live. It needs no hardware and no liblsl.",
            "bci demo"
        )
    {
        Add(_seconds);
        Add(_save);
        _recording = new RecordOptions(this, RecordOptions.RecordOption());
        _live = new LiveOptions(this, LiveParts.Window | LiveParts.Decisions);
        _control = new ControlOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call, labOutputs: false);
        settings.Source = $"sim:channels={Channels},rate={RateHz},seed=2";
        Tuning tuning = _control.Read(call);
        double? seconds = LiveOptions.Positive(call, _seconds);
        RecordingTarget? target = _recording.Target(call);
        string? savePath = call.Get(_save);
        OutputPaths.Require(savePath, ".onnx");

        using Screens screens = _live.OpenScreens(call, settings);
        bool isWatched = screens.HasWindow && !call.Json;
        var plan = new RunPlan("Demo")
        {
            Tuning = tuning,
            Protocol = Brisk,
            Recording = target is null ? null : () => target,
            Seed = 1,
            Seconds = seconds ?? (isWatched ? null : UnwatchedSeconds),
        };
        (CalibrationResult calibration, RunReport report) = screens.Show(session =>
            Demonstrate(session, plan, savePath)
        );
        return report.Print(
            call,
            "Subject    simulated\n",
            ("simulated", true),
            ("calibration", ScoreText.ToJson(calibration))
        );
    }

    private static (CalibrationResult, RunReport) Demonstrate(Session session, RunPlan plan, string? savePath)
    {
        session.Say(
            "The subject is simulated: this is nobody's EEG, and easier than most people's. "
                + $"Calibrating {Pipeline} on {2 * TrialsPerClass} simulated trials."
        );
        CalibrationResult calibration = session.While("Calibrating on a simulated subject", Calibrate);
        session.Say(string.Join('\n', ScoreText.Lines(calibration)));
        if (savePath is not null)
        {
            AtomicFile.WriteBytes(savePath, calibration.ModelBytes.ToArray());
        }

        using var model = Model.FromBytes(calibration.ModelBytes.ToArray());
        return (calibration, session.Run(plan with { Model = model, ModelPath = savePath }));
    }

    private static CalibrationResult Calibrate(CancellationToken stop)
    {
        using MemoryRecording cued = SimulatedSubject.Record(Channels, RateHz, TrialsPerClass, seed: 1);
        var options = new CalibrationOptions(Brisk.OwnClasses()) { Pipeline = Pipeline, RestCue = MarkerLabels.Rest };
        return Calibrator.Calibrate([cued], options, new FitContext(Cancellation: stop));
    }
}
