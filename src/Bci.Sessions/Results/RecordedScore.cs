using System.Globalization;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats.Bids;
using Bci.Formats.Text;
using Bci.Runtime;
using Bci.Runtime.Recording;

namespace Bci.Sessions.Results;

/// <summary>
/// Scores a run with feedback from its markers and its decision log, so that a killed run counts too.
/// </summary>
internal static class RecordedScore
{
    /// <returns>Null if no trial had feedback.</returns>
    public static Tally? Of(RecordingTarget files, IRecording recording, RunNotes notes, List<RecordedTrial> trials)
    {
        // A co-adaptive run has no outcomes until it has a model. The first release marked none at all.
        bool marksOutcomes = notes.MarksCommands || trials.Exists(trial => trial.Outcome is not null);
        IEnumerable<RecordedTrial> withModel = trials.SkipWhile(trial => marksOutcomes && trial.Outcome is null);
        RecordedTrial[] counted = [.. withModel.Where(trial => trial.IsDone)];
        if (counted.Length == 0 || !File.Exists(files.ModelPath) || !File.Exists(files.DecisionsPath))
        {
            return null;
        }

        Scorecard card = ScoreDecisions(files, recording, notes);
        HashSet<long> cues = [.. counted.Select(trial => trial.Cue.Sample)];
        TrialScore[] scores = [.. card.Trials.Where(score => cues.Contains(score.Sample))];
        RecordedTrial[] imagery = Array.FindAll(counted, trial => trial.Outcome is not (null or "quiet" or "false"));
        RecordedTrial[] hits = Array.FindAll(imagery, trial => trial.Outcome == "hit");
        RecordedTrial[] timed = Array.FindAll(hits, hit =>
            hit.Command?.Label == RecordedTrial.CommandPrefix + hit.ClassName
        );
        return new Tally(
            scores.Length,
            Right: scores.Count(score => score.Predicted == score.Label),
            ImageryTrials: imagery.Length,
            Hits: hits.Length,
            Wrong: imagery.Count(trial => trial.Outcome == "wrong"),
            TimedHits: timed.Length,
            HitSeconds: timed.Sum(hit => hit.Command!.Sample + 1 - hit.Cue.Sample) / recording.Signal.SampleRateHz,
            FalseActivations: card.FalseActivations,
            RestMinutes: notes.MarksCommands ? card.RestMinutes : 0
        );
    }

    private static Scorecard ScoreDecisions(RecordingTarget files, IRecording recording, RunNotes notes)
    {
        using Model loaded = Model.Load(files.ModelPath);
        ModelDescription model = loaded.Description;
        ClassCue[] classes = [.. model.Classes.Select(AsCued)];
        var schedule = CueSchedule.From(
            recording.Markers,
            recording.Signal.SampleRateHz,
            recording.SampleCount,
            classes,
            MarkerLabels.Rest,
            model.RestClass
        );
        var card = new Scorecard(classes.Length, model.RestClass);
        List<Decision> decisions = ReadLog(files.DecisionsPath, classes.Length, Commands(recording, model));
        card.Add(recording.Name, schedule, decisions, model.WindowSeconds);
        return card;

        ClassCue AsCued(ClassCue known) => notes.Cues.FirstOrDefault(cued => cued.Name == known.Name, known);
    }

    /// <returns>The commanded class, by the sample of its decision.</returns>
    private static Dictionary<long, int> Commands(IRecording recording, ModelDescription model)
    {
        string[] labels = Array.ConvertAll(model.ClassNames(), name => RecordedTrial.CommandPrefix + name);
        Dictionary<long, int> commands = [];
        foreach (Marker marker in recording.Markers.Where(marker => labels.Contains(marker.Label)))
        {
            commands[marker.Sample + 1] = Array.IndexOf(labels, marker.Label);
        }

        return commands;
    }

    /// <summary>Passes over the header, stale decisions, and a last row that a kill has torn.</summary>
    private static List<Decision> ReadLog(string path, int classCount, Dictionary<long, int> commands)
    {
        List<Decision> decisions = [];
        float[] probabilities = new float[classCount];
        using StreamReader log = TextFile.Open(path);
        while (log.ReadLine() is { } row)
        {
            // The class may hold commas, so the probabilities are counted from the latency at the end.
            string[] cells = row.Split(',');
            int first = cells.Length - 1 - classCount;
            if (
                first < 3
                || cells[1] == "stale"
                || !long.TryParse(cells[0], CultureInfo.InvariantCulture, out long sample)
            )
            {
                continue;
            }

            for (int k = 0; k < classCount; k++)
            {
                probabilities[k] = (float)(Numbers.Finite(cells[first + k]) ?? 0);
            }

            int command = commands.GetValueOrDefault(sample, -1);
            decisions.Add(new Decision(sample, DecisionState.Idle, -1, probabilities, feedback: [], command));
        }

        return decisions;
    }
}
