using Bci.Core.Numerics;

namespace Bci.Formats.Stamps;

/// <summary>The time from one sample to the next, from the first half minute of stamps.</summary>
/// <remarks>It takes medians, which neither a backlog at the start, repeated stamps nor a few gaps mislead.</remarks>
internal static class FirstPeriod
{
    private const double NotableError = 0.02;
    private const int FewestBlocks = 10;

    /// <param name="stamps">From the first sample on.</param>
    /// <param name="blockSamples">About two seconds.</param>
    public static double Of(StampRing stamps, int blockSamples, double? nominalHz)
    {
        int count = (int)stamps.Count;
        double[] steps = [.. Enumerable.Range(1, count - 1).Select(i => stamps.StepTo(i)).Order()];
        bool isEven = IsEven(steps);
        double measured = isEven ? Quantiles.OfSorted(steps, 0.5, QuantileMethod.Higher) : Rough(stamps, blockSamples);
        bool isLong = count >= FewestBlocks * blockSamples;
        if (isLong && measured > 0)
        {
            return OfEarliestStamps(stamps, blockSamples, measured);
        }

        if (nominalHz is not { } hz)
        {
            return measured;
        }

        // A few seconds of uneven stamps that come too fast are a backlog.
        bool isSlow = measured * hz > 1 + NotableError;
        bool isFast = isEven && measured * hz < 1 - NotableError;
        return isSlow || isFast ? measured : 1 / hz;
    }

    private static bool IsEven(double[] sortedSteps)
    {
        if (sortedSteps.Length == 0)
        {
            return false;
        }

        double low = sortedSteps[sortedSteps.Length / 10];
        return low > 0 && sortedSteps[sortedSteps.Length * 9 / 10] < 1.01 * low;
    }

    private static double Rough(StampRing stamps, int blockSamples)
    {
        // Where samples come in bursts, only the last of each is stamped on time.
        int count = (int)stamps.Count;
        double mean = (stamps[count - 1] - stamps[0]) / count;
        int[] all = [.. Enumerable.Range(0, count)];
        int[] ends = [.. all.SkipLast(1).Where(i => stamps.StepTo(i + 1) > mean / 2)];
        ends = ends.Length >= 4 ? ends : all;
        double share = Math.Min(0.25, (double)blockSamples / count);
        return MedianSlope(stamps, ends, Math.Max(1, (int)(share * ends.Length)));
    }

    /// <summary>The least delayed stamp of each block lies on the clock itself.</summary>
    private static double OfEarliestStamps(StampRing stamps, int blockSamples, double roughPeriod)
    {
        IEnumerable<int[]> blocks = Enumerable.Range(0, (int)stamps.Count).Chunk(blockSamples);
        int[] earliest = [.. blocks.Select(EarliestOf)];
        double period = MedianSlope(stamps, earliest, lag: 2);
        return period > 0 ? period : roughPeriod;

        int EarliestOf(int[] block) => block.MinBy(i => stamps[i] - (i * roughPeriod));
    }

    private static double MedianSlope(StampRing stamps, int[] samples, int lag)
    {
        IEnumerable<double> slopes = samples.Zip(samples.Skip(lag), (early, late) =>
            (stamps[late] - stamps[early]) / (late - early)
        );
        return Quantiles.Median(slopes, QuantileMethod.Higher);
    }
}
