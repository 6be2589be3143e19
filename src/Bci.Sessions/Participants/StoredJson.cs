using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Text;

namespace Bci.Sessions.Participants;

/// <summary>A JSON file that bci keeps about a participant.</summary>
internal abstract record StoredRecord
{
    public const int NewestVersion = 1;

    [JsonPropertyOrder(-1)]
    public int Version { get; set; } = NewestVersion;
}

/// <summary>participant.json.</summary>
internal sealed record ParticipantRecord(string? CurrentModel = null) : StoredRecord;

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    UseStringEnumConverter = true,
    WriteIndented = true,
    NewLine = "\n",
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    AllowTrailingCommas = true,
    ReadCommentHandling = JsonCommentHandling.Skip
)]
[JsonSerializable(typeof(ParticipantRecord))]
[JsonSerializable(typeof(SessionRecord))]
[JsonSerializable(typeof(ModelRecord))]
[JsonSerializable(typeof(RunRecord))]
internal sealed partial class StoredJson : JsonSerializerContext
{
    /// <exception cref="BadInputException">The file is damaged or too new.</exception>
    public static T Read<T>(string path, JsonTypeInfo<T> type)
        where T : StoredRecord
    {
        T record;
        try
        {
            record = JsonSerializer.Deserialize(TextFile.ReadAll(path), type) ?? throw new JsonException();
        }
        catch (JsonException failure)
        {
            throw new BadInputException(
                $"'{path}' is damaged at line {failure.LineNumber + 1 ?? 1}, or is from a newer bci. "
                    + "Correct it, or restore it from a backup.",
                failure
            );
        }

        if (record.Version > StoredRecord.NewestVersion)
        {
            throw new BadInputException(
                $"'{path}' has version {record.Version}, but this bci reads up to version "
                    + $"{StoredRecord.NewestVersion}. Update bci."
            );
        }

        return record;
    }

    public static void Write<T>(string path, T record, JsonTypeInfo<T> type)
        where T : StoredRecord
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        AtomicFile.WriteText(path, JsonSerializer.Serialize(record, type) + "\n");
    }
}
