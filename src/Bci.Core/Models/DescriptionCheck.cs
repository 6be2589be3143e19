using System.Text.Json;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Core.Models;

/// <summary>
/// Checks a model's description before anything is allocated for it. Each stage checks its own shapes when it is built.
/// </summary>
/// <remarks>Every fault is a <see cref="JsonException"/> that says what is wrong.</remarks>
internal static class DescriptionCheck
{
    private const int MostChannels = 1024;
    private const int MostParts = 256;
    private const int MostBands = 64;
    private const int LongestSegmentSamples = 10 * Hop.RateHz;

    // Stages and features keep a few matrices of channels × channels each. This bounds the sum of one from each.
    private const long MostMatrixValues = 1 << 24;

    /// <summary>Refuses a null in a list, and a number that becomes infinite as a float.</summary>
    /// <param name="field">The name of the field that holds the element.</param>
    public static void RequireValues(JsonElement element, string field = "")
    {
        switch (element.ValueKind)
        {
            case JsonValueKind.Number:
                Require(float.IsFinite((float)element.GetDouble()), "'{0}' holds a number that is not finite.", field);
                break;
            case JsonValueKind.Array:
                foreach (JsonElement item in element.EnumerateArray())
                {
                    Require(item.ValueKind != JsonValueKind.Null, "The list '{0}' holds a null.", field);
                    RequireValues(item, field);
                }

                break;
            case JsonValueKind.Object:
                foreach (JsonProperty property in element.EnumerateObject())
                {
                    RequireValues(property.Value, property.Name);
                }

                break;
        }
    }

    public static void RequireSound(ModelDescription model)
    {
        RequireNames(model.Channels, "channel");
        RequireNames(model.Classes.Select(known => known.Name), "class");
        Require(model.SampleRateHz > 0, "Its sampling rate is {0} Hz.", model.SampleRateHz);
        RequireSize(model.Chain, model.Channels.Count);
        foreach (BranchSpec branch in model.Chain.Branches)
        {
            RequireRanges(branch.Features);
        }
    }

    private static void RequireNames(IEnumerable<string> names, string noun)
    {
        HashSet<string> seen = [];
        foreach (string name in names)
        {
            Require(!string.IsNullOrWhiteSpace(name), "A {0} has no name.", noun);
            Require(seen.Add(name), "The {0} is listed twice.", $"{noun} '{name}'");
        }
    }

    private static void RequireSize(ChainSpec chain, int channels)
    {
        List<int> widths = [channels];
        int commonChannels = AddWidths(chain.Stages, channels, widths);
        foreach (BranchSpec branch in chain.Branches)
        {
            widths.Add(AddWidths(branch.Stages, commonChannels, widths));
        }

        Require(widths.Count <= MostParts, "It has {0} stages and branches, which is too many to run.", widths.Count);
        Require(widths.Max() <= MostChannels, "It works on {0} channels, which is too many to run.", widths.Max());
        long matrixValues = widths.Sum(width => (long)width * width);
        Require(matrixValues <= MostMatrixValues, "Its {0} stages and branches are too large to run.", widths.Count);
    }

    /// <summary>Adds the number of channels that each stage puts out, and returns the last.</summary>
    private static int AddWidths(IReadOnlyList<StageSpec> stages, int channels, List<int> widths)
    {
        foreach (StageSpec stage in stages)
        {
            if (stage is SpatialFilterSpec spatial)
            {
                channels = Math.Max(0, spatial.Outputs);
            }

            widths.Add(stage is CleanerSpec cleaner ? Math.Max(channels, cleaner.Components) : channels);
        }

        return channels;
    }

    private static void RequireRanges(FeatureSpec features)
    {
        const string Message = "The settings of its {0} are out of range.";
        switch (features)
        {
            case BandPowerSpec power:
                bool bandsFit = power.Bands.Length is >= 1 and <= MostBands && power.Bands.All(IsBelowNyquist);
                Require(bandsFit && IsSegment(power.SegmentSamples), Message, "band powers");
                break;
            case SpectrumSpec spectrum:
                bool binFits = spectrum.FirstBin < spectrum.SegmentSamples;
                Require(binFits && IsSegment(spectrum.SegmentSamples), Message, "spectrum");
                break;
            case RiemannDistanceSpec distances:
                Require(distances.InverseRoots.Length is >= 1 and <= Decision.MaxClasses, Message, "class means");
                break;
        }
    }

    private static bool IsSegment(int samples) => samples is >= 1 and <= LongestSegmentSamples;

    private static bool IsBelowNyquist(Band band) =>
        band.LowHz >= 0 && band.LowHz < band.HighHz && band.HighHz <= Hop.RateHz / 2.0;

    // The message is formatted only on failure, since this runs for every weight.
    private static void Require<T>(bool condition, string format, T detail)
    {
        if (!condition)
        {
            throw new JsonException(string.Format(System.Globalization.CultureInfo.InvariantCulture, format, detail));
        }
    }
}
