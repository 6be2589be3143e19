using System.CommandLine;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Runtime;
using Bci.Runtime.Protocols;
using Bci.Runtime.Settings;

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
        "The calibration run: graz, graz-3, graz-4 or a file. Default: graz."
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
    }

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call);
        settings.Protocol = call.Get(_protocol) ?? settings.Protocol;
        settings.FeedbackProtocol = call.Get(_feedback) ?? settings.FeedbackProtocol;
        settings.FeedbackRuns = call.Get(_runs) ?? settings.FeedbackRuns;
        settings.Validate("the options");
        var feedback = Protocol.Load(settings.FeedbackProtocol);
        var calibration = new LiveCalibration(call, settings, _training, classes: null);
        BidsName? bids = _recording.Bids(call, "mi");
        string folder = call.Get(_folder) ?? LiveCalibration.NewFolder(settings);
        if (
            folder.Trim().Length == 0
            || File.Exists(folder)
            || (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any())
        )
        {
            throw new BadInputException(
                $"'{folder}' is not a new or empty folder, and nothing of an earlier session is overwritten. Choose another."
            );
        }

        using Model? given = call.Get(_model) is { } path ? Model.Load(path) : null;
        using Screens screens = _live.OpenScreens(call, settings);
        var session = new Session(call, settings, screens, folder, bids, call.Get(_force));
        if (session.Check())
        {
            using Model? calibrated = given is null ? session.Calibrate(calibration) : null;
            if ((given ?? calibrated) is { } model)
            {
                session.Feedback(model, feedback);
            }
        }

        call.Print(session.Account, session.Text);
        return session.WasRefused ? ExitStatus.CheckFailed : ExitStatus.Done;
    }
}
