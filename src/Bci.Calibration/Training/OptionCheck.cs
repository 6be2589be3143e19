using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;

namespace Bci.Calibration.Training;

/// <summary>Refuses calibration options that are out of range, before any recording is read.</summary>
internal static class OptionCheck
{
    private const double ShortestWindowSeconds = 0.25;
    private const double LowestHz = 1;
    private const double HighestHz = 45;
    private const double NarrowestBandHz = 2;

    public static void Require(CalibrationOptions options)
    {
        Cues.RequireDistinct(options.Classes, options.RestCue);
        RequireWindow(options.WindowSeconds);
        RequireBand(options.Band.LowHz, options.Band.HighHz);
        if (options.Threshold is { } threshold)
        {
            Tuning.RequireThreshold(threshold, options.WithRestClass().Classes.Count);
        }

        double rate = options.FalseActivationsPerMinute;
        if (!(rate > 0 && double.IsFinite(rate)))
        {
            throw new BadInputException(
                $"A rate of {rate} false activations a minute cannot be fitted. Choose one above 0."
            );
        }

        if (options.Components < 1 || options.Channels is { Count: 0 })
        {
            throw new BadInputException("A model needs at least one channel and one component.");
        }
    }

    private static void RequireWindow(double? seconds)
    {
        if (seconds is not (null or (>= ShortestWindowSeconds and <= Trial.LongestWindowSeconds)))
        {
            throw new BadInputException(
                $"A window of {seconds} s is out of range. Choose {ShortestWindowSeconds} to "
                    + $"{Trial.LongestWindowSeconds} s, so that it fits into a trial's imagery."
            );
        }
    }

    private static void RequireBand(double lowHz, double highHz)
    {
        if (!(lowHz >= LowestHz && highHz <= HighestHz && highHz - lowHz >= NarrowestBandHz))
        {
            throw new BadInputException(
                $"The band {lowHz} to {highHz} Hz is out of range. "
                    + $"Choose at least {NarrowestBandHz} Hz within {LowestHz} to {HighestHz} Hz."
            );
        }
    }
}
