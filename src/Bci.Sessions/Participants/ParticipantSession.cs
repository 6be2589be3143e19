using Bci.Calibration;
using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Recording;
using Bci.Sessions.Results;

namespace Bci.Sessions.Participants;

/// <summary>A session under way. It holds its participant's lock until it is disposed. One thread at a time.</summary>
internal sealed class ParticipantSession : IDisposable
{
    private const int MostWarnings = 100;

    private readonly ParticipantLock _lock;
    private readonly TimeProvider _time;
    private readonly Dictionary<string, int> _lastRunOfTask = [];
    private readonly List<string> _warnings;
    private bool _hasEnded;

    /// <param name="earlier">The record of the session that this one takes up again; null for a new one.</param>
    public ParticipantSession(
        Participant participant,
        SessionPaths paths,
        SessionRecord? earlier,
        ParticipantLock held,
        TimeProvider time,
        List<string> warnings
    )
    {
        Participant = participant;
        Paths = paths;
        IsResumed = earlier is not null;
        _lock = held;
        _time = time;
        _warnings = warnings;
        Record = new SessionRecord(time.GetLocalNow(), time.GetLocalNow(), SessionState.Running);
        if (earlier is not null)
        {
            Record = earlier with { State = SessionState.Running, IsClosed = false, Resumed = earlier.Resumed + 1 };
            Save();
        }
    }

    public Participant Participant { get; }

    public SessionPaths Paths { get; }

    public string Id => Paths.Id;

    /// <summary>Whether it takes up a session that was killed or stopped.</summary>
    public bool IsResumed { get; }

    /// <summary>A change reaches the disk with the next recording, run or model, or at <see cref="Save"/>.</summary>
    public SessionRecord Record { get; set; }

    /// <summary>What could not be written or measured, such as a report. No recording or model is lost by it.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>The next free run of a task. Ask when the run is about to start.</summary>
    public RecordingTarget NextRecording(string task)
    {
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
    /// <param name="movements">Those that were cued, if they are more than the model's classes.</param>
    public StoredModel KeepModel(
        CalibrationResult result,
        IReadOnlyList<string> recordings,
        IReadOnlyList<string>? movements = null,
        bool mayBeCurrent = true
    )
    {
        ModelShelf shelf = Participant.Shelf;
        ModelDescription model = result.Description;
        bool isOfToday = recordings.All(path => Path.GetDirectoryName(Path.GetFullPath(path)) == Paths.EegFolder);
        ModelOrigin origin = isOfToday ? ModelOrigin.Calibrated : ModelOrigin.Refined;
        var record = ModelRecord.Of(model, _time.GetLocalNow(), Id, origin, [.. recordings.Select(shelf.Relative)]);
        record = record with
        {
            Movements = movements ?? record.Movements,
            Control = result.Controls.Count > 0 ? result.Controls[0].Control : null,
        };

        Save();
        StoredModel stored = shelf.Add(result.ModelBytes, record, mayBeCurrent && model.Calibration?.Usable == true);
        Tally heldOut = Tally.Of(result.Options.LiveScores ?? result.CrossValidation, model.RestClass);
        Record = Record with { Model = stored.Id, Calibration = isOfToday ? heldOut : Record.Calibration };
        Save();

        string report = StoredModel.ReportBeside(stored.Path);
        Attempt(report, () => Participant.DataSet.Reports?.WriteCalibration(result, recordings, report));
        return stored;
    }

    /// <summary>Scores a run that has ended. The cost depends on that run alone.</summary>
    public void AddRun(RunReport run)
    {
        ObjectDisposedException.ThrowIf(_hasEnded, this);
        string[] headers = run.Recording is { } first ? [first, .. run.Summary.RecordingContinuedIn] : [];
        double latencyMs = run.Summary.LatencyMs.P99;
        foreach (string header in headers)
        {
            Attempt(new RecordingTarget(header).SummaryPath, () =>
                AddRecording(header, double.IsFinite(latencyMs) ? latencyMs : null, run.Summary.Warnings)
            );
        }
    }

    public void AddRecording(string header, double? latencyP99Ms = null, IReadOnlyList<string>? warnings = null)
    {
        var files = new RecordingTarget(header);
        if (new FileInfo(files.DataPath) is not { Exists: true, Length: > 0 })
        {
            files.Delete();
            return;
        }

        StoredRun run = StoredRun.Measure(header);
        RunRecord summary = run.Record with { LatencyP99Ms = latencyP99Ms, Warnings = warnings };
        (run with { Record = summary }).Save();
        if (summary.Score is { } score)
        {
            Record = Record with { Feedback = score.Plus(Record.Feedback ?? new Tally()) };
        }

        Save();
    }

    public void Save()
    {
        ObjectDisposedException.ThrowIf(_hasEnded, this);
        Record = Record with { Updated = _time.GetLocalNow() };
        Paths.Save(Record);
    }

    /// <summary>Measures the day, writes its report and the progress page, and frees the participant.</summary>
    public void Dispose()
    {
        if (_hasEnded)
        {
            return;
        }

        _hasEnded = true;
        using (_lock)
        {
            Record = Record with { State = Record.Guide is null ? SessionState.Finished : SessionState.Stopped };
            Attempt(Paths.Record, () => new SessionCloser(Participant, Paths, _warnings).Close(Record));
        }
    }

    private RecordingTarget TargetOf(string task, int run) => new((Paths.Name(task) with { Run = run }).HeaderPath);

    private void Attempt(string path, Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (WriteFailures.Is(failure))
        {
            if (_warnings.Count < MostWarnings)
            {
                _warnings.Add($"'{path}' could not be written: {failure.Message}");
            }
        }
    }
}
