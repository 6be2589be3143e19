using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Formats.Bids;
using Bci.Runtime.Recording;
using Bci.Sessions.Results;

namespace Bci.Sessions.Participants;

/// <summary>The summary.json of one recording. A recording without one was cut off.</summary>
/// <param name="Trials">The whole trials of each class, by its name.</param>
/// <param name="Score">Null if no trial had feedback.</param>
internal sealed record RunRecord(double Seconds, Dictionary<string, int> Trials, int VoidTrials, Tally? Score = null)
    : StoredRecord
{
    /// <summary>Whether a kill or a power cut ended it.</summary>
    public bool WasCutOff { get; init; }

    public double? LatencyP99Ms { get; init; }

    public IReadOnlyList<string>? Warnings { get; init; }

    /// <summary>Whether all of its signal has been searched for bad channels.</summary>
    public bool ChannelsChecked { get; init; }
}

/// <summary>One recording of a session, with its summary.</summary>
internal sealed record StoredRun(RecordingTarget Files, RunRecord Record)
{
    public string Path => Files.HeaderPath;

    public int TrialCount => Record.Trials.Values.Sum();

    /// <summary>The whole trials of each class in several runs, by its name.</summary>
    public static Dictionary<string, int> TrialsOf(IEnumerable<StoredRun> runs) =>
        runs.SelectMany(run => run.Record.Trials)
            .AggregateBy(known => known.Key, 0, (sum, known) => sum + known.Value)
            .ToDictionary();

    /// <returns>Null if it has no summary, or a damaged one.</returns>
    public static StoredRun? Read(string headerPath)
    {
        var files = new RecordingTarget(headerPath);
        try
        {
            return new StoredRun(files, StoredJson.Read(files.SummaryPath, StoredJson.Default.RunRecord));
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    /// <summary>From the markers and the decision log. It reads no samples.</summary>
    public static StoredRun Measure(string headerPath)
    {
        var files = new RecordingTarget(headerPath);
        RunNotes notes = RunNotes.Read(files);
        using IRecording recording = Recordings.Open(headerPath);
        List<RecordedTrial> trials = RecordedTrial.In(recording.Markers, notes.Cues, recording.Signal.SampleRateHz);

        // Where nothing marks the ends of trials, each cue counts.
        bool marksEnds = recording.Markers.Any(marker => marker.Label == MarkerLabels.Fixation);
        RecordedTrial[] whole = [.. trials.Where(trial => marksEnds ? trial.IsDone : !trial.IsVoid)];
        var record = new RunRecord(
            recording.SampleCount / recording.Signal.SampleRateHz,
            whole.CountBy(trial => trial.ClassName).ToDictionary(),
            trials.Count - whole.Length,
            RecordedScore.Of(files, recording, notes, trials)
        );
        return new StoredRun(files, record);
    }

    public void Save() => StoredJson.Write(Files.SummaryPath, Record, StoredJson.Default.RunRecord);
}
