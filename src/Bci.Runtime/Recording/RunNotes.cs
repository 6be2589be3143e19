using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats.Text;

namespace Bci.Runtime.Recording;

/// <summary>What a recording's sidecars need beyond its own files. The settings beside it keep that.</summary>
/// <param name="Cues">The classes that the run cues, or follows if another program cues them.</param>
internal sealed record RunNotes(IReadOnlyList<ClassCue> Cues, double? MainsHz = null)
{
    private const string CuesKey = "cues";

    /// <summary>False for a recording whose commands were not marked, so that their absence says nothing.</summary>
    public bool MarksCommands { get; init; }

    /// <summary>The address that the run's settings name.</summary>
    public string? Source { get; private init; }

    /// <summary>A settings file that is missing or damaged gives no cues.</summary>
    public static RunNotes Read(RecordingTarget target)
    {
        try
        {
            JsonNode? json = JsonNode.Parse(TextFile.ReadAll(target.SettingsPath));
            IEnumerable<JsonNode?> cues = json?[CuesKey]?.AsArray() ?? [];
            return new RunNotes([.. cues.Select(CueOf)], (double?)json?["settings"]?["mainsHz"])
            {
                Source = (string?)json?["settings"]?["source"],
                MarksCommands = (bool?)json?["marksCommands"] ?? false,
            };
        }
        catch (Exception failure) when (failure is BadInputException or JsonException or InvalidOperationException)
        {
            return new RunNotes([]);
        }
    }

    public void AddTo(JsonObject settings)
    {
        settings[CuesKey] = new JsonArray([
            .. Cues.Select(cue => new JsonObject { ["name"] = cue.Name, ["cue"] = cue.Cue }),
        ]);
        settings["marksCommands"] = MarksCommands;
    }

    private static ClassCue CueOf(JsonNode? json) => new((string?)json?["name"] ?? "", (string?)json?["cue"] ?? "");
}
