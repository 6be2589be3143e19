using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats;
using Bci.Formats.Bids;
using Bci.Formats.Files;
using Bci.Runtime.Recording;

namespace Bci.Sessions.Participants;

/// <param name="Folder">The data set that holds the copy.</param>
/// <param name="RenamedMarkers">How many labels of other programs were replaced by numbers.</param>
internal sealed record ExportResult(
    string Folder,
    string Id,
    int Sessions,
    int Recordings,
    int RenamedMarkers,
    IReadOnlyList<string> Warnings
);

/// <summary>Copies a participant into another data set, without dates or free text.</summary>
/// <remarks>
/// Nothing is filtered out of a file; each is written anew from what is known to be safe. Models, settings and reports
/// hold paths, dates and the names of streams, and stay behind.
/// </remarks>
internal sealed class ParticipantExport
{
    private readonly Participant _participant;
    private readonly string _id;
    private readonly string _staging;
    private readonly SafeLabels _labels = new();
    private int _recordings;

    private ParticipantExport(Participant participant, string id, string staging)
    {
        _participant = participant;
        _id = id;
        _staging = staging;
    }

    /// <param name="folder">A new or empty folder, or an earlier export that lacks this participant.</param>
    /// <param name="id">Their id in the copy; null keeps it.</param>
    /// <exception cref="BadInputException">The folder will not do, or the participant is in a session.</exception>
    public static ExportResult Write(Participant participant, string folder, string? id, CancellationToken stop)
    {
        var target = new DataSet(folder);
        Participant copy = target.Open(id ?? participant.Id);
        RequireRoom(participant, copy);
        List<string> warnings = [.. participant.CatchUp()];
        using ParticipantLock held = participant.Lock();
        using ParticipantLock heldCopy = copy.Lock();

        // The copy appears whole or not at all.
        var export = new ParticipantExport(participant, copy.Id, Path.Combine(target.Root, $".export-{copy.Id}"));
        try
        {
            Folders.Delete(export._staging);
            int sessions = export.WriteSessions(warnings, stop);
            export.MoveInto(copy);
            return new ExportResult(
                target.Root,
                copy.Id,
                sessions,
                export._recordings,
                export._labels.RenamedMarkers,
                warnings
            );
        }
        finally
        {
            Folders.Delete(export._staging);
        }
    }

    private static void RequireRoom(Participant participant, Participant copy)
    {
        string root = copy.DataSet.Root;
        DataSet own = participant.DataSet;
        if (LiesIn(own.Root) && (!LiesIn(own.Exports) || root == own.Exports))
        {
            throw new BadInputException(
                $"'{root}' lies in the data set itself. Export to a folder outside it, or to one in '{own.Exports}'."
            );
        }

        bool isDataSet = File.Exists(Path.Combine(root, "dataset_description.json"));
        if (!isDataSet && Directory.Exists(root) && Directory.EnumerateFileSystemEntries(root).Any(IsVisible))
        {
            throw new BadInputException(
                $"'{root}' holds other files. Export to a new folder, or to an earlier export."
            );
        }

        if (copy.Exists)
        {
            throw new BadInputException(
                $"'{root}' has a participant {copy.Id} already, who is not overwritten. Choose another folder or id."
            );
        }

        bool LiesIn(string folder) =>
            (root + Path.DirectorySeparatorChar).StartsWith(
                folder + Path.DirectorySeparatorChar,
                StringComparison.Ordinal
            );

        static bool IsVisible(string path) => !Path.GetFileName(path).StartsWith('.');
    }

    /// <summary>Sessions are numbered anew, since a label may be a date.</summary>
    private int WriteSessions(List<string> warnings, CancellationToken stop)
    {
        List<JsonObject> rows = [];
        HashSet<string> copied = [];
        foreach (ProgressDay day in ProgressDay.Of(_participant))
        {
            var paths = new SessionPaths(_staging, _id, $"{day.Number:00}");
            foreach (string header in day.Session.Recordings)
            {
                WriteRecording(new RecordingTarget(header), paths, stop);
                copied.Add(header);
            }

            JsonObject row = day.ToJson();
            row["participant_id"] = $"sub-{_id}";
            row["session_id"] = $"ses-{paths.Id}";
            rows.Add(row);
        }

        if (_recordings == 0)
        {
            throw new BadInputException(
                $"Participant {_participant.Id} has no recorded session, so there is nothing to export."
            );
        }

        if (Recordings.Find(_participant.RawFolder).Count(path => !copied.Contains(path)) is > 0 and int others)
        {
            warnings.Add(
                $"{others} recordings belong to no session, and are left out. Import them first to export them."
            );
        }

        string home = Path.Combine(_staging, "derivatives", "bci", $"sub-{_id}");
        Directory.CreateDirectory(home);
        AtomicFile.WriteText(Path.Combine(home, "progress.tsv"), ProgressDay.Table(rows, leftOut: "date"));
        return rows.Count;
    }

    private void WriteRecording(RecordingTarget source, SessionPaths paths, CancellationToken stop)
    {
        string task = _labels.Task(BidsName.TaskOf(source.HeaderPath) ?? "mi");
        var copy = new RecordingTarget(paths.Name(task).NextRun().HeaderPath);
        RunNotes notes = RunNotes.Read(source);
        Dictionary<string, string> bad = BidsChannels.BadBeside(source.HeaderPath);
        using IRecording recording = Recordings.Open(source.HeaderPath);
        SignalInfo signal = BidsChannels.WithBadAsEeg(recording.Signal, bad);
        var described = new BidsRecording(
            signal,
            recording.SampleCount,
            _labels.Markers(recording.Markers, notes, signal)
        )
        {
            Cues = notes.Cues,
            MainsHz = notes.MainsHz,
            BadChannels = bad.Keys.ToDictionary(name => name, _ => ""),
        };
        RecordingCopy.Write(recording, copy.HeaderPath, described, start: null, stop);
        if (File.Exists(source.DecisionsPath))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(copy.DecisionsPath)!);
            File.WriteAllBytes(copy.DecisionsPath, File.ReadAllBytes(source.DecisionsPath));
        }

        _recordings++;
    }

    private void MoveInto(Participant copy)
    {
        string root = copy.DataSet.Root;
        Directory.CreateDirectory(copy.DataSet.Derivatives);
        Directory.Move(Path.Combine(_staging, "derivatives", "bci", $"sub-{_id}"), copy.Home);
        Directory.Move(Path.Combine(_staging, $"sub-{_id}"), copy.RawFolder);
        foreach ((string path, string text) in BidsSidecars.TopFiles(root))
        {
            AtomicFile.WriteText(path, text);
        }

        copy.DataSet.Describe();
    }
}
