using System.CommandLine;
using Bci.Calibration;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Sessions.Flow;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;

namespace Bci.Cli.Commands;

internal sealed class SessionCommand : BciCommand
{
    private readonly Option<string> _folder = new("--output", "-o")
    {
        Description = "A new or empty folder for the session's files. Default: recordings/DATE_TIME.",
        HelpName = "FOLDER",
    };
    private readonly Option<string> _protocol = LiveOptions.Text(
        "--protocol",
        "NAME|FILE",
        "The calibration run: graz, graz-3, graz-4, switch, co-adaptive or a file. Default: graz."
    );
    private readonly Option<string> _feedback = LiveOptions.Text(
        "--feedback-protocol",
        "NAME|FILE",
        "The feedback runs. Default: graz-feedback."
    );
    private readonly Option<int?> _runs = new("--runs")
    {
        Description = "The number of feedback runs. Default: 2.",
        HelpName = "N",
    };
    private readonly Option<string> _model = LiveOptions.Text(
        "--model",
        "M.onnx",
        "Use this model and leave calibration out."
    );
    private readonly Option<bool> _force = new("--force")
    {
        Description = "Go on after a failed check or an unusable model without asking.",
    };
    private readonly RecordOptions _recording;
    private readonly TrainingOptions _training;
    private readonly LiveOptions _live;
    private readonly ControlOptions _control;

    public SessionCommand()
        : base(
            "session",
            "Lead a person from signal check through calibration to scored feedback runs, recording everything.",
            "bci session --source lsl:type=EEG --fullscreen --display 2"
        )
    {
        AddAll(_folder, _protocol, _feedback, _runs, _model, _force);
        _recording = new RecordOptions(this, path: null);
        _live = new LiveOptions(this, LiveParts.Source | LiveParts.Window | LiveParts.Decisions);
        _training = new TrainingOptions(this);
        _control = new ControlOptions(this, _training);
    }

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call);
        settings.Protocol = call.Get(_protocol) ?? settings.Protocol;
        settings.FeedbackProtocol = call.Get(_feedback) ?? settings.FeedbackProtocol;
        settings.FeedbackRuns = call.Get(_runs) ?? settings.FeedbackRuns;
        settings.Validate("the options");

        var protocol = Protocol.Load(settings.Protocol);
        CalibrationOptions options = _training.Read(call, protocol.OwnClasses(), restCue: null);
        using var progress = new ProgressBar("Calibrating");
        var calibration = new CalibrationPlan(protocol, options, _training.Seed(call)) { Progress = progress };
        var folder = new SessionFolder(
            call.Get(_folder),
            settings.Recordings,
            TimeProvider.System,
            _recording.Bids(call, "mi")
        );
        var plan = new SessionPlan(folder, calibration, Protocol.Load(settings.FeedbackProtocol))
        {
            ModelPath = call.Get(_model),
            Tuning = _control.Read(call),
            Force = call.Get(_force),
        };

        using Screens screens = _live.OpenScreens(call, settings);
        SessionResult result = screens.Show(session => session.Guide(plan));
        call.Print(result.Account, result.Text);
        return result.WasRefused ? ExitStatus.CheckFailed : ExitStatus.Done;
    }
}
