using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Formats.Bids;
using Bci.Formats.Text;
using Bci.Runtime;
using Bci.Runtime.Recording;
using Bci.Sessions.Results;

namespace Bci.Sessions.Participants;

/// <summary>Brings in the folder of a session that had no participant. The folder stays as it is.</summary>
internal static partial class FolderImport
{
    private static readonly string[] ModelFiles = ["model.onnx", "model-offered.onnx"];

    public static bool IsSessionFolder(string path) =>
        File.Exists(Path.Combine(path, "session.json")) || OwnRecordings(path).Length > 0;

    /// <exception cref="BadInputException">A file is missing or damaged, or the session is there already.</exception>
    public static ImportResult Run(Participant participant, string folder, CancellationToken stop)
    {
        JsonObject? account = ReadJson(Path.Combine(folder, "session.json"));
        string[] headers = OwnRecordings(folder) is { Length: > 0 } own ? own : BidsRecordings(folder, account);
        if (headers.Length == 0)
        {
            throw new BadInputException(
                $"'{folder}' holds no recording of a session. Name the folder that 'bci session' made."
            );
        }

        // A damaged model is refused before anything is written.
        string[] models = [.. ModelFiles.Select(name => Path.Combine(folder, name)).Where(File.Exists)];
        Array.ForEach(models, path => Model.Load(path).Dispose());
        using IRecording first = Recordings.Open(headers[0]);
        return SessionImport.Run(participant, folder, StartOf(headers[0]), SessionImport.HashOf(first), session =>
        {
            string[] copies = Array.ConvertAll(headers, header => Copy(session, new RecordingTarget(header), stop));
            session.Record = session.Record with { SignalCheck = Find(account, "check", "verdict")?.ToString() };
            string[] calibrations = Array.FindAll(copies, copy => BidsName.TaskOf(copy) == "calibration");
            Array.ForEach(models, path => KeepModel(session, path, calibrations, account));
        });
    }

    private static string[] OwnRecordings(string folder) =>
        [
            .. Folders.Files(folder, "calibration*.vhdr").OrderBy(WithoutExtension, NumberOrder.Instance),
            .. Folders.Files(folder, "feedback-*.vhdr").OrderBy(WithoutExtension, NumberOrder.Instance),
        ];

    private static string WithoutExtension(string path) => Path.ChangeExtension(path, null);

    /// <summary>
    /// With --bids, the account names them from wherever bci was started, which lies above the folder.
    /// </summary>
    private static string[] BidsRecordings(string folder, JsonObject? account)
    {
        List<JsonNode?> named = [Find(account, "calibration", "recording")];
        foreach (JsonObject run in (account?["runs"] as JsonArray ?? []).OfType<JsonObject>())
        {
            named.AddRange([run["recording"], .. run["recordingContinuedIn"] as JsonArray ?? []]);
        }

        return [.. named.OfType<JsonNode>().Select(path => Locate(path.ToString().Replace('\\', '/'), folder))];
    }

    private static string Locate(string recording, string folder)
    {
        for (string? from = Path.GetFullPath(folder); from is not null; from = Path.GetDirectoryName(from))
        {
            if (File.Exists(Path.Combine(from, recording)))
            {
                return Path.GetFullPath(recording, from);
            }
        }

        return File.Exists(recording)
            ? recording
            : throw new BadInputException(
                $"The session in '{folder}' was recorded to '{recording}', which is not there. "
                    + "Start bci in the folder in which that session was started, or put the recording back."
            );
    }

    private static string Copy(ParticipantSession session, RecordingTarget source, CancellationToken stop)
    {
        string task = Path.GetFileName(source.HeaderPath).Contains("calibration", StringComparison.Ordinal)
            ? "calibration"
            : "feedback";
        JsonObject? settings = ReadJson(source.SettingsPath);
        RunNotes notes = RunNotes.Read(source);
        using IRecording recording = Recordings.Open(source.HeaderPath);
        if (notes.Cues.Count == 0)
        {
            notes = notes with { Cues = CuesOf(source, settings, recording) };
        }

        RecordingTarget copy = SessionImport.Copy(session, task, recording, recording.Markers, notes, settings, stop);
        CopyIfThere(source.ModelPath, copy.ModelPath);
        CopyIfThere(source.DecisionsPath, copy.DecisionsPath);
        for (int number = 2; File.Exists(source.SwappedModelPath(number)); number++)
        {
            File.Copy(source.SwappedModelPath(number), copy.SwappedModelPath(number));
        }

        session.AddRecording(copy.HeaderPath);
        return copy.HeaderPath;
    }

    /// <summary>For a run from before the settings named its cues.</summary>
    private static ClassCue[] CuesOf(RecordingTarget source, JsonObject? settings, IRecording recording)
    {
        IEnumerable<string> names = (Find(settings, "protocol", "classes") as JsonArray ?? []).Select(name =>
            $"{name}"
        );
        List<ClassCue> cues = [.. names.Select(name => new ClassCue(name, name))];
        if (File.Exists(source.ModelPath))
        {
            using Model model = Model.Load(source.ModelPath);
            cues = [.. model.Description.Classes];
        }

        ClassCue? rest = cues.Find(known => MarkerLabels.NamesRest(known.Name));
        cues.RemoveAll(known => known == rest);
        if (recording.Markers.Any(marker => marker.Label == MarkerLabels.RestTrial))
        {
            cues.Add(new ClassCue(rest?.Name ?? MarkerLabels.RestTrial, MarkerLabels.RestTrial));
        }

        return [.. cues];
    }

    private static void KeepModel(ParticipantSession session, string path, string[] recordings, JsonObject? account)
    {
        using Model model = Model.Load(path);
        ModelShelf shelf = session.Participant.Shelf;
        string[] relative = Array.ConvertAll(recordings, shelf.Relative);
        var record = ModelRecord.Of(
            model.Description,
            session.Record.Start,
            session.Id,
            ModelOrigin.Imported,
            relative
        );
        IEnumerable<ClassCue> cued = recordings
            .Take(1)
            .SelectMany(copy => RunNotes.Read(new RecordingTarget(copy)).Cues);
        string[] movements = [.. cued.Select(known => known.Name).Where(name => !MarkerLabels.NamesRest(name))];
        JsonObject? firstRun = (account?["runs"] as JsonArray)?.FirstOrDefault() as JsonObject;
        record = record with
        {
            Movements = movements.Length > 0 ? movements : record.Movements,
            Control = firstRun?["control"]?.ToString() == "cued" ? ControlMode.Cued : null,
        };

        bool isCurrent = record.Verdict?.Usable == true && SessionImport.IsNewest(session);
        StoredModel stored = shelf.Add(model.Bytes, record, isCurrent);
        Tally? heldOut = record.Verdict is { } verdict
            ? new Tally(verdict.Trials, (int)Math.Round(verdict.Trials * verdict.Accuracy))
            : null;
        session.Record = session.Record with { Model = stored.Id, Calibration = heldOut };
    }

    /// <summary>The date of the first marker, or else that of the file.</summary>
    private static DateTimeOffset StartOf(string header)
    {
        string markers = new RecordingTarget(header).MarkerPath;
        string text = File.Exists(markers) ? TextFile.ReadAll(markers, Limits.RecordBytes) : "";
        string digits = SegmentDate().Match(text).Groups[1].Value;
        const DateTimeStyles Local = DateTimeStyles.AssumeLocal;
        return DateTime.TryParseExact(digits, "yyyyMMddHHmmss", CultureInfo.InvariantCulture, Local, out DateTime start)
            ? start
            : File.GetLastWriteTime(header);
    }

    private static JsonNode? Find(JsonObject? json, string outer, string inner) => (json?[outer] as JsonObject)?[inner];

    private static JsonObject? ReadJson(string path)
    {
        try
        {
            return File.Exists(path) ? JsonNode.Parse(TextFile.ReadAll(path)) as JsonObject : null;
        }
        catch (JsonException failure)
        {
            throw new BadInputException(
                $"'{path}' is not valid JSON. Restore it, or move it out of the folder.",
                failure
            );
        }
    }

    private static void CopyIfThere(string from, string to)
    {
        if (File.Exists(from))
        {
            File.Copy(from, to);
        }
    }

    [GeneratedRegex("New Segment,,1,1,0,([0-9]{14})")]
    private static partial Regex SegmentDate();
}
