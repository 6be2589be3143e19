using Onnx;

namespace Bci.Calibration.Export;

internal static class OnnxMetadata
{
    /// <returns>Null if the model has no such key.</returns>
    public static string? Metadata(this ModelProto model, string key) =>
        model.MetadataProps.FirstOrDefault(entry => entry.Key == key)?.Value;
}
