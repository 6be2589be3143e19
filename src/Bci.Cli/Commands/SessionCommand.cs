using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Control;
using Bci.Sessions.Flow;
using Bci.Sessions.Participants;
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
    private readonly Option<string> _baseline = LiveOptions.Text(
        "--baseline",
        "NAME|FILE|none",
        "A rest baseline after the signal check, such as baseline. Default: none."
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
    private readonly Option<string> _data = DataOptions.DataOption();
    private readonly Option<bool> _recalibrate = new("--recalibrate")
    {
        Description = "Calibrate a returning participant anew, without trying their last model.",
    };
    private readonly Option<bool> _new = new("--new")
    {
        Description = "Begin a new session even if the participant's last one was cut short.",
    };
    private readonly RecordOptions _recording;
    private readonly TrainingOptions _training;
    private readonly LiveOptions _live;
    private readonly ControlOptions _control;

    public SessionCommand()
        : base(
            "session",
            "Lead a person from signal check through calibration to scored feedback runs, recording everything.",
            "bci session --subject P07 --source lsl:type=EEG --fullscreen --display 2"
        )
    {
        AddAll(_folder, _protocol, _feedback, _baseline, _runs, _model, _force);
        _recording = new RecordOptions(this, path: null);
        _recording.DescribeAsParticipant();
        AddAll(_data, _recalibrate, _new);
        _live = new LiveOptions(this, LiveParts.Source | LiveParts.Window | LiveParts.Decisions);
        _training = new TrainingOptions(this);
        _control = new ControlOptions(this, _training);
    }

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call);
        settings.Protocol = call.Get(_protocol) ?? settings.Protocol;
        settings.FeedbackProtocol = call.Get(_feedback) ?? settings.FeedbackProtocol;
        settings.BaselineProtocol = call.Get(_baseline) ?? settings.BaselineProtocol;
        settings.FeedbackRuns = call.Get(_runs) ?? settings.FeedbackRuns;
        settings.Validate("the options");

        var protocol = Protocol.Load(settings.Protocol);
        CalibrationOptions options = _training.Read(call, protocol.OwnClasses(), restCue: null);
        using var progress = new ProgressBar("Calibrating");
        var calibration = new CalibrationPlan(protocol, options, _training.Seed(call)) { Progress = progress };
        var feedback = Protocol.Load(settings.FeedbackProtocol);
        Tuning tuning = _control.Read(call);

        using ParticipantSession? participant = BeginParticipant(call, settings);
        SessionPlan plan = participant is null
            ? new SessionPlan(Folder(call, settings), calibration, feedback)
            : new SessionPlan(participant, calibration, feedback);
        plan = plan with
        {
            ModelPath = call.Get(_model),
            Recalibrate = call.Get(_recalibrate),
            Tuning = tuning,
            Force = call.Get(_force),
        };

        SessionResult result;
        using (Screens screens = _live.OpenScreens(call, settings))
        {
            result = screens.Show(session => session.Guide(plan));
        }

        call.Print(result.Account, [result.Text, .. participant is null ? [] : End(participant, result.Account)]);
        return result.WasRefused ? ExitStatus.CheckFailed : ExitStatus.Done;
    }

    /// <returns>The lines that say where its pages are.</returns>
    private static List<string> End(ParticipantSession session, JsonObject account)
    {
        session.Dispose();
        Invocation.Warn(session.Warnings);
        List<string> lines = [];
        if (File.Exists(session.Paths.Report))
        {
            account["report"] = session.Paths.Report;
            account["progress"] = session.Participant.ProgressPath;
            lines = [$"Report     {session.Paths.Report}", $"Progress   {session.Participant.ProgressPath}"];
        }

        account["finished"] = session.Record.State == SessionState.Finished && Directory.Exists(session.Paths.Folder);
        if (session.Record.State == SessionState.Stopped)
        {
            lines.Add($"Steps are left. For {SessionOpener.ResumeHours} hours, the same command takes them up.");
        }

        return lines;
    }

    /// <returns>Null for a session that stands alone.</returns>
    private ParticipantSession? BeginParticipant(Invocation call, RuntimeSettings settings)
    {
        if (_recording.Participant(call) is not var (id, label))
        {
            if (call.Get(_data) is not null || call.Get(_recalibrate) || call.Get(_new))
            {
                throw new BadInputException(
                    "--data, --recalibrate and --new are for following a participant. Give --subject, and no --bids."
                );
            }

            return null;
        }

        if (call.Get(_folder) is not null)
        {
            throw new BadInputException(
                "A participant's files go to their data set. Name it with --data, not --output."
            );
        }

        if (call.Get(_model) is not null && call.Get(_recalibrate))
        {
            throw new BadInputException(
                "--model leaves calibration out, and --recalibrate asks for it. Give one of them."
            );
        }

        DataSet data = DataOptions.At(call.Get(_data) ?? settings.Recordings);
        ParticipantSession session = data.Open(id).BeginSession(TimeProvider.System, label, resume: !call.Get(_new));
        if (session.IsResumed)
        {
            Invocation.Note($"Session {session.Id} was cut short. To begin another in its place, stop and give --new.");
        }

        return session;
    }

    private SessionFolder Folder(Invocation call, RuntimeSettings settings) =>
        new(call.Get(_folder), settings.Recordings, TimeProvider.System, _recording.Bids(call, "mi"));
}
