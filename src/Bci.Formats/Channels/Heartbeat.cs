using System.Numerics.Tensors;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Formats.Channels;

/// <summary>Recognises an ECG lead by its values: sharp peaks, far above the rest, at a steady pulse.</summary>
internal static class Heartbeat
{
    public const double LeastSeconds = 4.5;

    private const double LeastRateHz = 80;
    private const double SettlingSeconds = 0.3;
    private const double ShortestBeatSeconds = 0.33;
    private const double LongestBeatSeconds = 1.5;

    // Of the usual peak to the median. It is about 4 for noise, and 6 for a rhythm that comes in bursts.
    private const double LeastPeakRatio = 10;

    /// <param name="values">[sample], in any unit. They are overwritten.</param>
    public static bool IsIn(double[] values, double rateHz)
    {
        if (
            rateHz < LeastRateHz
            || values.Length < LeastSeconds * rateHz
            || !double.IsFinite(TensorPrimitives.Sum<double>(values))
        )
        {
            return false;
        }

        // The band of the QRS complex, without drift, blinks and mains.
        var filter = new IirFilter(Butterworth.BandPass(4, 8, 30, rateHz), 1);
        filter.Prime(values);
        filter.Process(values);
        double[] sizes = values[(int)(SettlingSeconds * rateHz)..];
        TensorPrimitives.Abs<double>(sizes, sizes);
        double peak = Quantiles.Median(sizes.Chunk((int)(LongestBeatSeconds * rateHz)).Select(Enumerable.Max));

        // More than half lies under this level just if the median does, which spares sorting.
        double quiet = peak / LeastPeakRatio;
        if (2 * Array.FindAll(sizes, size => size < quiet).Length <= sizes.Length)
        {
            return false;
        }

        List<double> intervals = Intervals(sizes, peak / 2, rateHz);
        double usual = Quantiles.Median(intervals);
        int steady = intervals.Count(interval => Math.Abs(interval - usual) < 0.25 * usual);
        return intervals.Count >= 3 && usual < LongestBeatSeconds && steady >= 0.8 * intervals.Count;
    }

    /// <returns>In seconds.</returns>
    private static List<double> Intervals(double[] sizes, double threshold, double rateHz)
    {
        List<double> intervals = [];
        double last = double.NegativeInfinity;
        for (int i = 0; i < sizes.Length; i++)
        {
            double seconds = i / rateHz;
            if (sizes[i] > threshold && seconds - last > ShortestBeatSeconds)
            {
                intervals.Add(seconds - last);
                last = seconds;
            }
        }

        return intervals.FindAll(double.IsFinite);
    }
}
