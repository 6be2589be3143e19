using System.Numerics;
using Bci.Core.Signals;
using Bci.Server.Contract;
using Bci.Server.Work;
using Bci.Sessions;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;

namespace Bci.Server.Views;

/// <summary>Puts the service's state into the words of the API. Any thread may call.</summary>
internal sealed class StatusView(Session session, Worker worker, Desk desk, RuntimeSettings settings)
{
    private static readonly string Version = typeof(StatusView).Assembly.GetName().Version!.ToString(3);

    private readonly DateTimeOffset _started = DateTimeOffset.Now;

    public required bool HasWindow { get; init; }

    public required Func<int> CountClients { get; init; }

    public static PhaseStatus PhaseOf(SessionSnapshot scene)
    {
        OutcomeStatus? outcome = TrainingViews.OutcomeOf(scene.Outcome);
        if (scene.Training?.Trials is [.., { State: TrialState.Running } trial])
        {
            return new PhaseStatus(CuePhase.Imagery.Name(), trial.ClassName, outcome);
        }

        string name = scene.Phase?.Name() ?? (scene.IsPaused ? CuePhase.Paused.Name() : "free");
        bool hasCue = scene.Target >= 0 && scene.Training is null;
        return new PhaseStatus(name, hasCue ? scene.Classes[scene.Target].Name : null, outcome);
    }

    public static SignalQuality QualityOf(SessionSnapshot scene)
    {
        ChannelQuality[] channels = [.. (scene.Signal?.Channels ?? []).Select(Describe)];
        Impedance[] impedances = [.. scene.Impedances.Where(pair => double.IsFinite(pair.Value)).Select(Place)];
        if (scene.Signal is not { } signal)
        {
            return new SignalQuality(Ok: false, "No signal has been checked yet", channels, impedances);
        }

        return scene.Status.IsFlowing
            ? new SignalQuality(signal.IsOk, signal.Summary, channels, impedances)
            : new SignalQuality(Ok: false, "No usable signal is arriving", channels, impedances);

        static Impedance Place(KeyValuePair<string, double> electrode)
        {
            Vector2? place = Montage.PositionOf(electrode.Key) is { } site ? Montage.Flatten(site) : null;
            return new Impedance(electrode.Key, electrode.Value, place?.X, place?.Y);
        }

        static ChannelQuality Describe(ChannelView channel)
        {
            float[] spectrum = [.. channel.Spectrum.Select(power => float.IsFinite(power) ? power : 0)];
            return new(channel.Name, !channel.IsBad, channel.Reason, channel.Place?.X, channel.Place?.Y, spectrum);
        }
    }

    public ServiceStatus Read()
    {
        Activity activity = worker.Current;
        SessionSnapshot scene = session.Snapshot;
        IEnumerable<OutputStatus> devices = session.Devices.Select(device => new OutputStatus(
            device.Name,
            device.Kind,
            device.IsOn,
            device.Problem
        ));
        return new ServiceStatus(
            Version,
            _started,
            AmplifierOf(activity, scene),
            desk.Id,
            session.IsArmed,
            HasWindow,
            CountClients(),
            ActivityOf(activity, scene),
            scene.Control?.Model is { } model ? ModelViews.ModelOf(model) : null,
            scene.Control is { Model: not null } control ? ModelViews.TuningOf(control) : null,
            scene.Training is { } training ? TrainingViews.Of(training) : null,
            [.. devices],
            worker.Last
        );
    }

    private static ActivityStatus ActivityOf(Activity activity, SessionSnapshot scene)
    {
        OperatorStatus status = scene.Status;
        bool isWorking = scene.Training?.IsTraining ?? scene is { Kind: SceneKind.Message, Question: Question.None };
        return new ActivityStatus(
            activity.Number,
            activity.Ended.Task.IsCompleted ? "watching" : activity.KindName,
            scene.Title.Length > 0 ? scene.Title : activity.Title,
            scene.Message,
            scene.Question switch
            {
                Question.GoOn => "go-on",
                Question.Offer => "offer",
                _ => null,
            },
            isWorking && activity.Progress < 1 ? activity.Progress : null,
            scene.IsPaused,
            scene.CanPause,
            scene.CanSteer,
            PhaseOf(scene),
            status.Progress,
            status.Score,
            scene.Level,
            scene.Obstacle,
            status.NoticeIsGood ? "" : status.Notice,
            double.IsFinite(status.LatencyP99Ms) ? status.LatencyP99Ms : null,
            status.BudgetMs,
            status.Recording,
            status.RecordingHasFailed
        );
    }

    private AmplifierStatus AmplifierOf(Activity activity, SessionSnapshot scene)
    {
        string state = "waiting";
        string detail = worker.Problem ?? $"Looking for {settings.Source}.";
        if (scene.Kind != SceneKind.Message && !scene.Status.IsFlowing && scene.Impedances.Count > 0)
        {
            state = "lost";
            detail = "The amplifier sends no EEG. If it is measuring impedances, switch it back when they are good.";
        }
        else if (scene.Status.HasSignal)
        {
            state = scene.Status.IsFlowing ? "flowing" : "lost";
            detail = scene.Status.Signal;
        }
        else if (scene.Kind == SceneKind.Message && !activity.IsStanding && activity.Started.Task.IsCompleted)
        {
            state = "unused";
            detail = "";
        }

        return new AmplifierStatus(settings.Source, settings.Cap, state, detail, scene.Banner);
    }
}
