using Bci.Calibration;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Formats;
using Bci.Runtime;
using Bci.Runtime.Recording;

namespace Bci.Sessions.Participants;

/// <summary>
/// Brings in one day's cued recordings from another program. The last model is scored on them before a new one learns
/// from them, so each day has an honest accuracy.
/// </summary>
/// <param name="options">Its classes and its rest cue name the recordings' markers.</param>
internal sealed class RecordingImport(Participant participant, CalibrationOptions options, FitContext context)
{
    // In the data set each class is cued by its name, so that days from different programs fit together.
    private readonly ClassCue[] _classes = [.. options.Classes.Select(known => new ClassCue(known.Name, known.Name))];

    /// <param name="path">A recording, or a folder of the day's recordings.</param>
    /// <exception cref="BadInputException">A cue is missing, or the day is there already.</exception>
    public ImportResult Run(string path, ReadOptions reading, DateTimeOffset start)
    {
        Cues.RequireDistinct(options.Classes, options.RestCue);
        IReadOnlyList<string> files = Recordings.Find(path);
        if (reading.EventsPath is not null && files.Count > 1)
        {
            throw new BadInputException($"'{path}' holds {files.Count} recordings, so one --events cannot be theirs.");
        }

        using var opened = new OpenRecordings();
        IRecording[] recordings = opened.Open(files, reading);
        Array.ForEach(recordings, SignalLimits.RequireAnalysable);
        IEnumerable<string> cues = options.Classes.Select(known => known.Cue);
        Cues.RequirePresent(recordings, options.RestCue is { } rest ? cues.Append(rest) : cues);
        string hash = SessionImport.HashOf(opened.Open([files[0]], reading)[0]);
        return SessionImport.Run(participant, path, start, hash, session =>
        {
            string[] copies = Array.ConvertAll(recordings, recording => Copy(session, recording));
            Learn(session, copies);
        });
    }

    private string Copy(ParticipantSession session, IRecording recording)
    {
        // The rest trials of a switch are a class, for the measures of the rhythms too.
        ClassCue[] cues = _classes.Length == 1 ? [.. _classes, new(MarkerLabels.Rest, MarkerLabels.Rest)] : _classes;
        Marker[] markers = [.. recording.Markers.Select(Renamed)];
        var notes = new RunNotes(cues);
        string header = SessionImport
            .Copy(session, "imagery", recording, markers, notes, null, context.Cancellation)
            .HeaderPath;
        session.AddRecording(header, warnings: recording.Warnings);
        return header;
    }

    private Marker Renamed(Marker marker)
    {
        if (CueSchedule.ClassOf(marker.Label, options.Classes) is >= 0 and int label)
        {
            return marker with { Label = _classes[label].Cue };
        }

        if (options.RestCue is { } rest && CueLabels.Matches(marker.Label, rest))
        {
            return marker with { Label = MarkerLabels.Rest };
        }

        // As when the hands are swapped, or 'left' is left out.
        bool passesForACue = CueSchedule.ClassOf(marker.Label, _classes) >= 0;
        return passesForACue ? marker with { Label = $"(received) {marker.Label}" } : marker;
    }

    private void Learn(ParticipantSession session, string[] today)
    {
        string[] recordings = today;
        bool isNewest = SessionImport.IsNewest(session);
        if (isNewest && participant.CurrentModel is { } last)
        {
            using Model model = Model.Load(last.Path);
            if (Check(last, model, today) is { } check)
            {
                session.Record = session.Record with { ModelCheck = check };
                recordings = [.. EarlierDays.For(session, model.Description), .. today];
            }
        }

        using var opened = new OpenRecordings();
        CalibrationOptions renamed = options with
        {
            Classes = _classes,
            RestCue = options.RestCue is null ? null : MarkerLabels.Rest,
        };
        CalibrationResult result = Calibrator.Calibrate(opened.Open(recordings), renamed, context);
        session.KeepModel(result, recordings, mayBeCurrent: isNewest);
    }

    /// <returns>Null if the model is for other classes or another cap.</returns>
    private ModelCheck? Check(StoredModel last, Model model, string[] today)
    {
        using var opened = new OpenRecordings();
        IRecording[] recordings = opened.Open(today);
        ModelDescription description = model.Description;
        IEnumerable<string> movements = _classes
            .Select(known => known.Name)
            .Where(name => !MarkerLabels.NamesRest(name));
        if (
            !last.Record.Movements.ToHashSet(StringComparer.OrdinalIgnoreCase).SetEquals(movements)
            || recordings.Any(recording => EarlierDays.MissingChannels(description, recording.Signal).Length > 0)
        )
        {
            return null;
        }

        Scorecard card = Evaluator.Evaluate(recordings, description, model.CreateClassifier(), context: context);
        ModelCheck check = ModelCheck.Judge(last.Id, card, description.Classes.Count, description.RestClass);
        return check with { Step = ModelStep.Refine };
    }
}
