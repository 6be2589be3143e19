using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Bci.Server.Contract;

/// <summary>A misspelt key is refused, since ignoring it would leave a device set otherwise than was meant.</summary>
[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    UseStringEnumConverter = true,
    NumberHandling = JsonNumberHandling.Strict,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(ApiError))]
[JsonSerializable(typeof(ServiceStatus))]
[JsonSerializable(typeof(SignalQuality))]
[JsonSerializable(typeof(Message[]))]
[JsonSerializable(typeof(TrialStatus[]))]
[JsonSerializable(typeof(StreamList))]
[JsonSerializable(typeof(ProtocolEntry[]))]
[JsonSerializable(typeof(ModelEntry[]))]
[JsonSerializable(typeof(ParticipantEntry[]))]
[JsonSerializable(typeof(ParticipantDetail))]
[JsonSerializable(typeof(JsonObject[]))]
[JsonSerializable(typeof(SourceChoice))]
[JsonSerializable(typeof(ParticipantChoice))]
[JsonSerializable(typeof(ModelChoice))]
[JsonSerializable(typeof(RunOrder))]
[JsonSerializable(typeof(SessionOrder))]
[JsonSerializable(typeof(CalibrationOrder))]
[JsonSerializable(typeof(TrainingOrder))]
[JsonSerializable(typeof(CueOrder))]
[JsonSerializable(typeof(TuningChange))]
[JsonSerializable(typeof(ChannelChange))]
[JsonSerializable(typeof(MarkerOrder))]
[JsonSerializable(typeof(ImagineOrder))]
[JsonSerializable(typeof(Subscription))]
[JsonSerializable(typeof(bool?))]
internal sealed partial class ApiJson : JsonSerializerContext;
