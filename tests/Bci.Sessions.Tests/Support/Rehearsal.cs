using Bci.Calibration;
using Bci.Core;
using Bci.Core.Control;
using Bci.Formats;
using Bci.Runtime;
using Bci.Runtime.Recording;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;
using Bci.Sessions.Flow;
using Bci.Sessions.Hosting;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Runs;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Tests.Support;

/// <summary>A session on a stepped clock, in a folder of its own.</summary>
internal sealed class Rehearsal : IDisposable
{
    private static readonly Lazy<byte[]> Hands = new(() =>
    {
        var options = new CalibrationOptions(new Protocol().OwnClasses()) { RestCue = "rest", Survey = false };
        return Calibrator
            .Calibrate([SimulatedSubject.Record(8, 128, trialsPerClass: 12, seed: 1)], options)
            .ModelBytes.ToArray();
    });

    private readonly SessionFeed _feed;
    private readonly List<string> _said = [];

    public Rehearsal(
        IStandIn? standIn = null,
        bool hasOperator = false,
        bool hasScreen = false,
        RuntimeSettings? settings = null,
        Collector? observer = null
    )
    {
        Lab = new SteppedLab(standIn ?? Subject());
        settings ??= new RuntimeSettings { FeedbackRuns = 1 };
        settings.Outputs.Lsl = settings.Outputs.Lsl == OutputSettings.DefaultLslName ? null : settings.Outputs.Lsl;
        Session = new Session(
            settings,
            Lab.Options with
            {
                HasOperator = hasOperator,
                HasScreen = hasScreen,
                Observer = observer is null ? null : _ => observer,
            }
        );
        _feed = Session.Subscribe();
    }

    public TempFolder Folder { get; } = new();

    public SteppedLab Lab { get; }

    public Session Session { get; }

    /// <summary>All that the session has told its views.</summary>
    public string Said
    {
        get
        {
            while (_feed.TryTakeMessage(out SessionMessage? message))
            {
                _said.Add(message.Text);
            }

            return string.Join('\n', _said);
        }
    }

    public string RecordingPath => Folder.File("run.vhdr");

    /// <summary>Left against right, for <see cref="Subject"/>.</summary>
    public static Model HandsModel() => Model.FromBytes(Hands.Value);

    public static SimulatedSubject Subject(double skill = 1) => new(8, 128, seed: 7) { Skill = skill };

    public static Protocol Short(int trialsPerClass) =>
        new()
        {
            TrialsPerClass = trialsPerClass,
            LeadInSeconds = 3,
            TrialsBetweenBreaks = 0,
        };

    /// <summary>A PhysioNet person's three runs.</summary>
    public static IStandIn Person(int number)
    {
        int[] runs = [4, 8, 12];
        IEnumerable<string> files = runs.Select(run =>
            TestEnvironment.Shared("data", "physionet", $"S{number:000}R{run:00}.edf")
        );
        return (
            (IRehearsalSource)SignalSources.Open($"rehearse:{string.Join(',', files)},left=T1,right=T2,rest=T0")
        ).StandIn;
    }

    public SessionPlan Plan(Protocol calibration, Protocol feedback)
    {
        var folder = new SessionFolder(Folder.File("session"), "", Lab);
        return new SessionPlan(
            folder,
            new CalibrationPlan(calibration, new CalibrationOptions(calibration.OwnClasses())),
            feedback
        );
    }

    public RunPlan Recorded(Model model, Tuning? tuning = null) =>
        new("Run")
        {
            Model = model,
            Tuning = tuning ?? Tuning.None,
            Recording = () => new RecordingTarget(RecordingPath),
            Seed = 1,
        };

    /// <summary>Sends requests at given times of the session's clock.</summary>
    public void At(params (double Seconds, SessionRequest Request)[] script)
    {
        var waiting = new Queue<(double Seconds, SessionRequest Request)>(script);
        Lab.Stepping += () =>
        {
            while (waiting.TryPeek(out var next) && next.Seconds <= Lab.NowSeconds)
            {
                Session.Send(waiting.Dequeue().Request);
            }
        };
    }

    /// <summary>Guides a session while an operator ends the check after 5 s and answers each question.</summary>
    public SessionResult Guide(SessionPlan plan, Func<SessionSnapshot, SessionRequest> answer)
    {
        At((5, new ContinueRequest()));
        using SessionFeed feed = Session.Subscribe();
        Task<SessionResult> guiding = Task.Factory.StartNew(
            () => Session.Guide(plan),
            default,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        SessionSnapshot? answered = null;
        while (!guiding.IsCompleted)
        {
            SessionSnapshot scene = Session.Snapshot;
            if (scene is { Kind: SceneKind.Message, Question: not Question.None } && !ReferenceEquals(scene, answered))
            {
                answered = scene;
                Session.Send(answer(scene));
            }

            feed.WaitForChange(0.05);
        }

        return guiding.GetAwaiter().GetResult();
    }

    public Marker[] Markers(string? path = null)
    {
        using IRecording recording = Recordings.Open(path ?? RecordingPath);
        return [.. recording.Markers];
    }

    /// <summary>Requires a replay to give the live decision log, latency aside.</summary>
    /// <returns>The replay's decisions.</returns>
    public List<Runtime.Outputs.DecisionEvent> ReplayExactly(string? path = null)
    {
        var files = new RecordingTarget(path ?? RecordingPath);
        var collected = new Collector();
        Replay(files, collected);

        Assert.Equal(Rows(files.DecisionsPath), Rows(Folder.File("replay.csv")));
        return collected.Events;

        static IEnumerable<string> Rows(string log) => File.ReadLines(log).Select(row => row[..row.LastIndexOf(',')]);
    }

    /// <summary>Leaves its log in replay.csv.</summary>
    public void Replay(RecordingTarget files, Collector collected)
    {
        using IRecording recording = Recordings.Open(files.HeaderPath);
        using var model = Model.Load(files.ModelPath);
        using var source = new RecordingSource(recording, double.PositiveInfinity, chunkSamples: 50);
        var replay = new ReplayRun(new RuntimeSettings { Outputs = { Lsl = null } }, model, Assert.Fail)
        {
            DecisionsPath = Folder.File("replay.csv"),
            Observer = collected,
        };
        replay.Execute(source, recording, new Progress<double>(), default);
    }

    public void Dispose()
    {
        _feed.Dispose();
        Session.Dispose();
        Folder.Dispose();
    }
}
