using Bci.Core;
using Bci.Core.Numerics;

namespace Bci.Formats.Channels;

/// <summary>The spellings of voltage units, and the sizes that EEG can have.</summary>
internal static class Units
{
    // Scalp EEG varies by 5 to 100 µV, and by a few mV with heavy mains. A wrong unit is off by a factor of 1000.
    private const double SmallestMicrovolts = 0.2;
    private const double LargestMicrovolts = 3000;

    /// <summary>The microvolts in one of the unit, or null if it is no voltage.</summary>
    public static double? MicrovoltsPer(string? unit) =>
        unit?.Trim().ToLowerInvariant() switch
        {
            // The last three are µ in Shift-JIS and in UTF-8, read as Windows-1252, and a µ that some converter lost.
            "uv" or "µv" or "μv" or "muv" or "microv" or "microvolt" or "microvolts" or "ƒêv" or "âµv" or "\uFFFDv" =>
                1,
            "mv" or "millivolt" or "millivolts" => 1e3,
            "v" or "volt" or "volts" => 1e6,
            "nv" or "nanovolt" or "nanovolts" => 1e-3,
            _ => null,
        };

    public static bool IsBlank(string? unit) =>
        unit?.Trim().ToLowerInvariant() is null or "" or "?" or "-" or "n/a" or "na" or "none" or "unknown";

    /// <summary>The microvolts in a unit that the user named.</summary>
    public static double Parse(string unit) =>
        MicrovoltsPer(unit) ?? throw new BadInputException($"'{unit}' is not a unit of voltage. Give V, mV, uV or nV.");

    /// <summary>
    /// A warning if the EEG in <paramref name="block"/> ([sample, channel], µV) is too small or large to be microvolts.
    /// </summary>
    public static string? DoubtAbout(ReadOnlySpan<float> block, SignalInfo signal)
    {
        List<double> deviations = [];
        foreach (int channel in signal.IndicesOf(ChannelKind.Eeg))
        {
            double deviation = Deviation(block[Math.Min(channel, block.Length)..], signal.Channels.Count);
            if (deviation > 0)
            {
                deviations.Add(deviation);
            }
        }

        double typical = Quantiles.Median(deviations, QuantileMethod.Higher);
        if (typical is not (< SmallestMicrovolts or > LargestMicrovolts))
        {
            return null;
        }

        string size = typical < 1 ? "small" : "large";
        string likelyUnit = typical switch
        {
            < 1e-3 => "V",
            < 1 => "mV",
            _ => "uV",
        };
        return $"The EEG varies by about {typical:G3} µV, which is implausibly {size}. "
            + $"If its unit is wrong, give the true one with --unit {likelyUnit}.";
    }

    private static double Deviation(ReadOnlySpan<float> values, int stride)
    {
        double count = 0;
        double mean = 0;
        double squares = 0;
        for (int i = 0; i < values.Length; i += stride)
        {
            if (float.IsFinite(values[i]))
            {
                double step = values[i] - mean;
                count++;
                mean += step / count;
                squares += step * (values[i] - mean);
            }
        }

        return Math.Sqrt(squares / count);
    }
}
