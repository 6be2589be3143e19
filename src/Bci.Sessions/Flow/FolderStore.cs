using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Formats.Files;
using Bci.Runtime.Recording;
using Bci.Sessions.Results;

namespace Bci.Sessions.Flow;

/// <summary>A session that stands alone, in a folder of its own.</summary>
internal sealed class FolderStore(SessionFolder folder) : ISessionStore
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    private readonly Dictionary<string, string> _recordingOfStep = [];

    public string Location => folder.Location;

    public bool CanResume => false;

    public RecordingTarget Recording(string task, string step) => folder.Recording(task, step);

    public void Add(RunReport run, string step) => _recordingOfStep[step] = run.Recording!;

    public IReadOnlyDictionary<string, int> TrialsDone(string step) => new Dictionary<string, int>();

    public IReadOnlyList<string> Recordings(string step) =>
        _recordingOfStep.TryGetValue(step, out string? path) ? [path] : [];

    public string Keep(CalibrationResult result, IReadOnlyList<string> recordings, string fileName)
    {
        string path = folder.FileNamed(fileName);
        AtomicFile.WriteBytes(path, result.ModelBytes.ToArray());
        return path;
    }

    public void Save(JsonObject account)
    {
        account["folder"] = Location;
        AtomicFile.WriteText(folder.FileNamed("session.json"), account.ToJsonString(Indented) + "\n");
    }
}
