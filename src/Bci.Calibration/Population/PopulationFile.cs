using System.Text.Json;
using System.Text.Json.Serialization;
using Bci.Core.Features;

namespace Bci.Calibration.Population;

/// <summary>The stored form of the population prior. It keeps people apart, so that any can be left out.</summary>
/// <param name="Credits">The data sets that the people come from.</param>
internal sealed record PopulationFile(string[] Credits, Band[] Bands, SourcePerson[] People)
{
    public static PopulationFile Read(Stream json) =>
        JsonSerializer.Deserialize(json, PopulationJson.Default.PopulationFile)!;

    public string Write() => JsonSerializer.Serialize(this, PopulationJson.Default.PopulationFile);
}

/// <param name="Fingerprints">One for each recording of the person.</param>
internal sealed record SourcePerson(string Name, byte[][] Fingerprints, SourceDirection[] Directions);

/// <summary>A direction in the tangent space of some electrodes.</summary>
/// <param name="Electrodes">Joined by blanks.</param>
/// <param name="Values">[band, feature], signed bytes. Only their ratios matter.</param>
internal sealed record SourceDirection(Contrast Contrast, string Electrodes, byte[] Values)
{
    public static SourceDirection From(Contrast contrast, IReadOnlyList<string> electrodes, double[] values)
    {
        double scale = sbyte.MaxValue / values.Max(Math.Abs);
        byte[] bytes = Array.ConvertAll(values, value => (byte)(sbyte)Math.Round(scale * value));
        return new SourceDirection(contrast, string.Join(' ', electrodes), bytes);
    }

    /// <summary>[band, feature], of length 1.</summary>
    public double[] ToUnitVector()
    {
        double[] values = Array.ConvertAll(Values, value => (double)(sbyte)value);
        return Directions.Normalised(values);
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    UseStringEnumConverter = true,
    WriteIndented = true,
    NewLine = "\n"
)]
[JsonSerializable(typeof(PopulationFile))]
internal sealed partial class PopulationJson : JsonSerializerContext;
