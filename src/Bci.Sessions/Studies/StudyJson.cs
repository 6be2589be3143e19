using System.Text.Json.Serialization;

namespace Bci.Sessions.Studies;

/// <summary>The file of one finished cell.</summary>
/// <param name="Cell">For a person who looks into the folder.</param>
internal sealed record StoredCell(int Version, string Cell, CellResult Result);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(Study))]
[JsonSerializable(typeof(StoredCell))]
internal sealed partial class StudyJson : JsonSerializerContext;
