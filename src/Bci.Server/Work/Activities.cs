using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Runtime;
using Bci.Runtime.Recording;
using Bci.Server.Access;
using Bci.Server.Contract;
using Bci.Sessions;
using Bci.Sessions.Blinding;
using Bci.Sessions.Flow;
using Bci.Sessions.Participants;
using Bci.Sessions.Protocols;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Settings;

namespace Bci.Server.Work;

/// <summary>Turns orders into activities. What can be refused without the signal is refused here.</summary>
internal sealed class Activities(RuntimeSettings settings, Catalog catalog, Desk desk)
{
    private const int MostFeedbackRuns = 100;
    private const double LongestSeconds = 7 * 86_400;

    public static Summary Summarise(RunReport run) =>
        new(run.ToText(), run.ToJson()) { WasQuit = run.WasQuit, Failure = run.Summary.Failure };

    public Activity ChangeSource(SourceChoice choice)
    {
        catalog.RequireAllowed(choice);
        return Change(session =>
        {
            session.Disconnect();
            settings.Source = Catalog.WithSimulatedCap(choice.Source);
            settings.Cap = choice.Cap;
            settings.Markers = choice.Markers;
            session.Say($"The amplifier is now {choice.Source}.");
        });
    }

    public Activity ChangeParticipant(string? id)
    {
        if (id is not null)
        {
            Catalog.RequireName(id, "a participant's id");
            _ = desk.DataSet.Open(id);
        }

        return Change(session =>
        {
            desk.Pick(id);
            session.Say(id is null ? "No participant is picked." : $"The participant is now {desk.Id}.");
        });
    }

    public Activity EndSession() => Change(_ => desk.EndSession());

    /// <param name="isStanding">Whether the service starts it by itself.</param>
    public Activity Run(RunOrder order, bool isStanding = false)
    {
        if (order.Seconds is not (null or (> 0 and <= LongestSeconds)))
        {
            throw new BadInputException($"seconds is {order.Seconds}. Give a number above 0, and up to a week.");
        }

        if (order.Model is null && (!order.Record || order.Control is not null))
        {
            throw new BadInputException("A run without a model only records. Name a model, or leave the rest out.");
        }

        // Only a run that is recorded into the data set, and has a protocol, can be blinded.
        bool cannotBeBlinded = order.Model is not null && (!order.Record || order.Protocol is null);
        if (cannotBeBlinded && Allocation.Of(desk.DataSet.Root) is not null)
        {
            throw new BadInputException(
                "The data folder is a blinded trial, so a model decodes only in recorded runs with a protocol."
            );
        }

        string? modelPath = ModelPathOf(order.Model);
        var plan = new RunPlan(modelPath is null ? "Recording" : "Decoding")
        {
            ModelPath = modelPath,
            Protocol = order.Protocol is null ? null : catalog.ProtocolOf(order.Protocol),
            Tuning = new Tuning { Control = Catalog.RequireDefined(order.Control) },
            Seconds = order.Seconds,
        };
        ActivityKind kind = modelPath is null ? ActivityKind.Recording : ActivityKind.Decoding;
        return new Activity(kind, plan.Title, Work) { IsStanding = isStanding };

        Summary Work(Session session, Activity activity)
        {
            using Model? model = modelPath is null ? null : Model.Load(modelPath);
            if (model?.Description.Calibration is { Usable: false })
            {
                session.Warn("This model did no better than chance in calibration, so its commands mean little.");
            }

            string name = TaskOf(plan);
            RunPlan recorded = order.Record ? plan with { Recording = () => desk.Session().NextRecording(name) } : plan;
            return AddToSession(session.Run(recorded with { Model = model }));
        }
    }

    public Activity Guide(SessionOrder order)
    {
        _ = desk.Picked();
        if (order.Runs is < 0 or > MostFeedbackRuns)
        {
            throw new BadInputException($"runs is {order.Runs}. Give a number from 0 to {MostFeedbackRuns}.");
        }

        Protocol protocol = catalog.ProtocolOf(order.Protocol ?? settings.Protocol);
        Protocol feedback = catalog.ProtocolOf(order.FeedbackProtocol ?? settings.FeedbackProtocol);
        string? baseline = OutputSettings.IsOn(order.Baseline) ? catalog.ProtocolPath(order.Baseline) : order.Baseline;
        string? modelPath = ModelPathOf(order.Model);
        var options = new CalibrationOptions(ClassesOf(order.Classes ?? protocol.Classes, cues: null));
        return new Activity(ActivityKind.Session, "The session", Work);

        Summary Work(Session session, Activity activity)
        {
            var calibration = new CalibrationPlan(protocol, options) { Progress = activity };
            int labRuns = settings.FeedbackRuns;
            string? labBaseline = settings.BaselineProtocol;
            settings.FeedbackRuns = order.Runs ?? labRuns;
            settings.BaselineProtocol = baseline ?? labBaseline;
            try
            {
                desk.EndSession();
                var plan = new SessionPlan(desk.Session(resume: !order.Recalibrate), calibration, feedback)
                {
                    ModelPath = modelPath,
                    Recalibrate = order.Recalibrate,
                };
                SessionResult result = session.Guide(plan);
                return new Summary(result.Text, result.Account);
            }
            finally
            {
                settings.FeedbackRuns = labRuns;
                settings.BaselineProtocol = labBaseline;
                session.While("Writing the session's report", _ => EndSessionNow());
            }
        }
    }

    public Activity Follow(TrainingOrder order)
    {
        Catalog.RequireName(order.Rest, "a rest marker");
        string? modelPath = ModelPathOf(order.Model);
        var options = new CalibrationOptions(ClassesOf(order.Classes, order.Cues))
        {
            RestCue = order.Rest,
            Pipeline = order.Pipeline,
        };
        OptionCheck.Require(options);
        return new Activity(ActivityKind.Training, "Training with an application", Work);

        Summary Work(Session session, Activity activity)
        {
            using Model? given = modelPath is null ? null : Model.Load(modelPath);
            string recording = "";
            var plan = new RunPlan(activity.Title)
            {
                Tuning = new Tuning { Control = Catalog.RequireDefined(order.Control) },
                Recording = () =>
                {
                    RecordingTarget target = desk.Session().NextRecording("game");
                    recording = target.HeaderPath;
                    return target;
                },
            };
            var cues = new OutsideCues(options with { From = given?.Bytes ?? default })
            {
                Progress = activity,
                Trained = result => desk.Session().KeepModel(result, [recording]),
            };
            return AddToSession(session.Follow(plan, cues));
        }
    }

    public Activity Calibrate(CalibrationOrder order)
    {
        _ = desk.Picked();
        if (order.Recordings.Count is 0 or > ServiceLimits.RecordingsPerCalibration || order.Recordings.Contains(null))
        {
            throw new BadInputException($"Name 1 to {ServiceLimits.RecordingsPerCalibration} recordings.");
        }

        string[] paths = [.. order.Recordings.Select(catalog.Folder.FileAt)];
        return new Activity(ActivityKind.Calibrating, "The calibration", Work);

        Summary Work(Session session, Activity activity)
        {
            using var opened = new OpenRecordings();
            IRecording[] recordings = opened.Open(paths);
            bool hasRest = recordings[0].Markers.Any(marker => marker.Label == MarkerLabels.Rest);
            var options = new CalibrationOptions(ClassesOf(order.Classes ?? CuedClasses(recordings[0]), order.Cues))
            {
                RestCue = order.Rest ?? (hasRest ? MarkerLabels.Rest : null),
                Pipeline = order.Pipeline,
            };
            OptionCheck.Require(options);
            ParticipantSession visit = desk.Session();
            activity.Started.TrySetResult();
            CalibrationResult result = session.While("Training the model", stop =>
                Calibrator.Calibrate(recordings, options, new FitContext(0, activity, stop))
            );
            StoredModel kept = session.While("Writing the report", _ => visit.KeepModel(result, paths));
            JsonObject figures = ScoreText.ToJson(result);
            figures["model"] = catalog.Folder.Relative(kept.Path);
            return new Summary(string.Join('\n', ScoreText.Lines(result).Concat(result.Warnings)), figures);
        }
    }

    /// <summary>The recording's name in the data set.</summary>
    private static string TaskOf(RunPlan plan) =>
        plan switch
        {
            { Protocol.Baseline: not null } => "baseline",
            { ModelPath: not null } => "feedback",
            { Protocol: not null } => "calibration",
            _ => "free",
        };

    private static Activity Change(Action<Session> change) => new(ActivityKind.Changing, "A change", (session, _) =>
        {
            change(session);
            return new Summary("");
        });

    private static ClassCue[] ClassesOf(IReadOnlyList<string> names, IReadOnlyDictionary<string, string>? cues)
    {
        List<ClassCue> classes = [];
        foreach (string name in names)
        {
            Catalog.RequireName(name, "each class a name");
            string cue = cues?.GetValueOrDefault(name) ?? name;
            Catalog.RequireName(cue, "each class a cue");
            classes.Add(new ClassCue(name, cue));
        }

        if (cues?.Keys.FirstOrDefault(name => !names.Contains(name)) is { } stray)
        {
            throw new BadInputException($"cues names '{stray}', which is not among the classes.");
        }

        return [.. classes];
    }

    /// <summary>In our protocols a cue is the first marker after a cross or its beep.</summary>
    private static string[] CuedClasses(IRecording recording)
    {
        SortedSet<string> classes = new(StringComparer.Ordinal);
        bool isDue = false;
        foreach (string label in recording.Markers.Select(marker => marker.Label))
        {
            if (label is MarkerLabels.Fixation or MarkerLabels.Beep)
            {
                isDue = true;
            }
            else if (isDue && !label.StartsWith(MarkerLabels.OwnPrefix, StringComparison.Ordinal))
            {
                isDue = false;
                classes.Add(label);
            }
        }

        classes.ExceptWith([MarkerLabels.RestTrial, MarkerLabels.Rest, MarkerLabels.Pause, Marker.GapLabel]);
        return classes.Count > 0
            ? [.. classes]
            : throw new BadInputException($"'{recording.Name}' was not cued by a protocol. Name its classes.");
    }

    private string? ModelPathOf(string? id) => id is null ? null : catalog.ModelPath(id);

    private bool EndSessionNow()
    {
        desk.EndSession();
        return true;
    }

    private Summary AddToSession(RunReport run)
    {
        if (run.Recording is not null)
        {
            desk.Session().AddRun(run);
        }

        return Summarise(run);
    }
}
