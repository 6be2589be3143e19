using System.Text.Json;
using System.Text.Json.Serialization;

namespace Bci.Sessions.Blinding;

/// <summary>allocation.json of a study. It holds no arm and no participant.</summary>
/// <param name="Enrolled">How many places of the list have been given out.</param>
/// <param name="Revealed">When the whole list was revealed.</param>
internal sealed record StudyAllocation(
    int Version,
    long Seed,
    int BlockSize,
    int Enrolled,
    DateTimeOffset? Revealed,
    ShamScript Sham
);

/// <summary>allocation.json of a participant. It holds no arm.</summary>
/// <param name="Place">In the list, counted from 1.</param>
/// <param name="Revealed">When this participant alone was revealed.</param>
internal sealed record Enrolment(int Version, int Place, DateTimeOffset? Revealed);

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    UseStringEnumConverter = true,
    WriteIndented = true,
    NewLine = "\n",
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(StudyAllocation))]
[JsonSerializable(typeof(Enrolment))]
internal sealed partial class AllocationJson : JsonSerializerContext;
