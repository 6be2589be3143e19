using Bci.Calibration;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Runtime.Outputs;
using Bci.Runtime.Recording;
using Bci.Sessions.Results;

namespace Bci.Sessions.Participants;

/// <summary>A session under way. It holds its participant's lock until it is disposed. One thread at a time.</summary>
internal sealed class ParticipantSession : IDisposable
{
    private readonly ParticipantLock _lock;
    private readonly TimeProvider _time;
    private readonly Dictionary<string, int> _lastRunOfTask = [];
    private readonly List<string> _warnings = [];
    private SessionRecord _record;
    private bool _hasKeptModel;
    private bool _hasEnded;

    public ParticipantSession(Participant participant, SessionPaths paths, ParticipantLock held, TimeProvider time)
    {
        Participant = participant;
        Paths = paths;
        _lock = held;
        _time = time;
        _record = new SessionRecord(time.GetLocalNow(), time.GetLocalNow(), SessionState.Running);
    }

    public Participant Participant { get; }

    public SessionPaths Paths { get; }

    public string Id => Paths.Id;

    /// <summary>What could not be written, such as a report. No recording or model is lost by these.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>The next free run of a task. Ask when the run is about to start.</summary>
    public RecordingTarget NextRecording(string task)
    {
        ObjectDisposedException.ThrowIf(_hasEnded, this);

        // Starting at the last one keeps the search short, and gives its number again if that run never began.
        int run = _lastRunOfTask.GetValueOrDefault(task, 1);
        while (TargetOf(task, run).Files.Any(Path.Exists))
        {
            run++;
        }

        _lastRunOfTask[task] = run;
        Save();
        Directory.CreateDirectory(Paths.EegFolder);
        return TargetOf(task, run);
    }

    /// <summary>Stores a model with its origin and its report. It becomes current if it is usable.</summary>
    public StoredModel KeepModel(CalibrationResult result, IReadOnlyList<string> recordings)
    {
        ObjectDisposedException.ThrowIf(_hasEnded, this);
        ModelShelf shelf = Participant.Shelf;
        ModelDescription model = result.Description;
        var record = new ModelRecord(
            _time.GetLocalNow(),
            Id,
            ModelOrigin.Calibrated,
            [.. recordings.Select(shelf.Relative)],
            model.Pipeline,
            model.ClassNames(),
            [.. model.ClassNames().Where(name => !MarkerLabels.NamesRest(name))],
            model.Calibration,
            result.Controls.Count > 0 ? result.Controls[0].Control : null
        );
        Save();
        StoredModel stored = shelf.Add(result.ModelBytes, record, makeCurrent: model.Calibration?.Usable == true);
        _hasKeptModel = true;
        string report = StoredModel.ReportBeside(stored.Path);
        Attempt($"'{report}'", () => Participant.DataSet.Reports?.WriteCalibration(result, recordings, report));
        return stored;
    }

    public void AddRun(RunReport run)
    {
        ObjectDisposedException.ThrowIf(_hasEnded, this);
        if (run is { Recording: not null, Score: { } score })
        {
            _record = _record with { Trials = _record.Trials + score.Trials, Right = _record.Right + score.Right };
            Attempt($"'{Paths.Record}'", Save);
        }
    }

    /// <summary>Ends the session, and frees the participant.</summary>
    public void Dispose()
    {
        if (_hasEnded)
        {
            return;
        }

        _hasEnded = true;
        using (_lock)
        {
            Attempt($"'{Paths.Record}'", End);
        }
    }

    private void End()
    {
        if (_hasKeptModel || Paths.Recordings().Length > 0)
        {
            _record = _record with { State = SessionState.Finished };
            Save();
        }
        else if (File.Exists(Paths.Record))
        {
            File.Delete(Paths.Record);
            Folders.Prune(Paths.EegFolder, Paths.Root);
            Folders.Prune(Path.Combine(Paths.Folder, "eeg"), Paths.Root);
        }
    }

    private RecordingTarget TargetOf(string task, int run) => new((Paths.Name(task) with { Run = run }).HeaderPath);

    private void Save()
    {
        _record = _record with { Updated = _time.GetLocalNow() };
        StoredJson.Write(Paths.Record, _record, StoredJson.Default.SessionRecord);
    }

    private void Attempt(string what, Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (WriteFailures.Is(failure))
        {
            _warnings.Add($"{what} could not be written: {failure.Message}");
        }
    }
}
