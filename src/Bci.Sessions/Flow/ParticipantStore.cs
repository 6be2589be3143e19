using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Core.Control;
using Bci.Runtime.Recording;
using Bci.Sessions.Hosting;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Sessions.Flow;

/// <summary>The model that gives a session's feedback.</summary>
/// <param name="Control">The one that suits it, if a verdict has said.</param>
internal sealed record ChosenModel(string Path, ControlMode? Control);

/// <summary>
/// A participant's session. Each recording's step is on the disk before it starts, so a kill loses no place.
/// </summary>
/// <param name="movements">Those that the calibration protocol cues.</param>
internal sealed class ParticipantStore(ParticipantSession session, SessionHub hub, IReadOnlyList<string> movements)
    : ISessionStore
{
    public ParticipantSession Session => session;

    /// <summary>Those that the calibration protocol cues.</summary>
    public IReadOnlyList<string> Movements => movements;

    public string Location => session.Paths.Folder;

    public bool CanResume => true;

    /// <summary>Null unless the model for the feedback runs was settled before an interruption.</summary>
    public ChosenModel? Settled =>
        Position.Model is { } id ? new ChosenModel(session.Participant.Shelf.Get(id).Path, Position.Control) : null;

    /// <summary>Null unless the last model was tried before an interruption.</summary>
    public ModelCheck? EarlierCheck =>
        session.Record is { Guide: not null, ModelCheck: { Score: not null } check } ? check : null;

    private GuidePosition Position => session.Record.Guide ?? new GuidePosition([]);

    public RecordingTarget Recording(string task, string step)
    {
        RecordingTarget target = session.NextRecording(task);
        Note(target.HeaderPath, step);
        session.Save();
        return target;
    }

    public void Add(RunReport run, string step)
    {
        foreach (string header in run.Summary.RecordingContinuedIn)
        {
            Note(header, step);
        }

        session.AddRun(run);
    }

    public IReadOnlyDictionary<string, int> TrialsDone(string step) => StoredRun.TrialsOf(RunsOf(step));

    public IReadOnlyList<string> Recordings(string step) =>
        [.. RunsOf(step).Where(run => run.TrialCount > 0).Select(run => run.Path)];

    public string Keep(CalibrationResult result, IReadOnlyList<string> recordings, string fileName) =>
        hub.While("Keeping the model and its report", _ => session.KeepModel(result, recordings, movements)).Path;

    /// <summary>The session's own record is its account.</summary>
    public void Save(JsonObject account) { }

    public void Keep(ModelCheck check)
    {
        session.Record = session.Record with { ModelCheck = check };
        session.Save();
    }

    public void Settle(ChosenModel chosen)
    {
        string id = ModelShelf.IdOfFile(chosen.Path);
        session.Record = session.Record with
        {
            Model = id,
            Guide = Position with { Model = id, Control = chosen.Control },
        };
        session.Save();
    }

    /// <summary>
    /// No step is left. That reaches the disk when the session ends; after a kill before then, it is found out again.
    /// </summary>
    public void Complete() => session.Record = session.Record with { Guide = null };

    private IEnumerable<StoredRun> RunsOf(string step) =>
        session
            .Paths.Recordings()
            .Where(header => Position.Steps.GetValueOrDefault(Path.GetFileName(header)) == step)
            .Select(StoredRun.Read)
            .OfType<StoredRun>();

    private void Note(string header, string step)
    {
        Dictionary<string, string> steps = new(Position.Steps) { [Path.GetFileName(header)] = step };
        session.Record = session.Record with { Guide = Position with { Steps = steps } };
    }
}
