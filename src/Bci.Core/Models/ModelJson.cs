using System.Text.Json;
using System.Text.Json.Serialization;
using Bci.Core.Decoding;

namespace Bci.Core.Models;

/// <summary>Writes and reads a model's description, and refuses one that no decoder could run.</summary>
internal static class ModelJson
{
    /// <summary>The key in the ONNX metadata.</summary>
    public const string MetadataKey = "bci.model";

    public static string Write(ModelDescription model) =>
        JsonSerializer.Serialize(model, ModelJsonContext.Default.ModelDescription);

    public static string Write(ChainSpec chain) => JsonSerializer.Serialize(chain, ModelJsonContext.Default.ChainSpec);

    /// <param name="name">What messages call the model, usually its path.</param>
    public static ModelDescription Read(string json, string name)
    {
        try
        {
            using var document = JsonDocument.Parse(json);
            int version = document.RootElement.GetProperty("version").GetInt32();
            if (version > ModelDescription.CurrentVersion)
            {
                throw new BadInputException(
                    $"The model '{name}' has format version {version}, "
                        + $"but this bci reads up to version {ModelDescription.CurrentVersion}. Update bci."
                );
            }

            DescriptionCheck.RequireValues(document.RootElement);
            ModelDescription model = JsonSerializer.Deserialize(json, ModelJsonContext.Default.ModelDescription)!;
            DescriptionCheck.RequireSound(model);
            bool sound =
                model.Classes.Count is >= 2 and <= Decision.MaxClasses
                && model.Channels.Count > 0
                && model.Chain.Branches.Count > 0
                && model.Decision.IsSound(model.Classes.Count);
            return sound && new FeatureChain(model.Chain, model.Channels.Count).FeatureCount > 0
                ? model
                : throw new JsonException("Its classes, channels or decision rule are out of range.");
        }
        catch (Exception cause) when (cause is not BadInputException)
        {
            throw new BadInputException(
                $"The description inside the model '{name}' is damaged: {cause.Message} "
                    + "Calibrate again, or restore the file.",
                cause
            );
        }
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    AllowOutOfOrderMetadataProperties = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(ModelDescription))]
internal sealed partial class ModelJsonContext : JsonSerializerContext;
