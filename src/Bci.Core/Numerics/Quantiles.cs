using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bci.Core.Numerics;

/// <summary>What a quantile is when it falls between two values. The names are NumPy's.</summary>
internal enum QuantileMethod
{
    Linear,
    Lower,
    Higher,
}

/// <summary>Percentiles and medians. The quantile q of n sorted values lies at the index q·(n − 1).</summary>
internal static class Quantiles
{
    /// <summary>Allocates nothing.</summary>
    /// <param name="sorted">Ascending.</param>
    /// <param name="fraction">From 0 to 1; 0.99 gives the 99th percentile.</param>
    /// <returns>NaN if there are no values.</returns>
    public static double OfSorted(
        ReadOnlySpan<double> sorted,
        double fraction,
        QuantileMethod method = QuantileMethod.Linear
    )
    {
        if (sorted.IsEmpty)
        {
            return double.NaN;
        }

        double index = fraction * (sorted.Length - 1);
        double lower = sorted[(int)Math.Floor(index)];
        double higher = sorted[(int)Math.Ceiling(index)];
        if (method == QuantileMethod.Lower || lower == higher)
        {
            return lower;
        }

        if (method == QuantileMethod.Higher)
        {
            return higher;
        }

        double weight = index - Math.Floor(index);
        return ((1 - weight) * lower) + (weight * higher);
    }

    /// <summary>Sorts a copy of the values; see <see cref="OfSorted"/>.</summary>
    public static double Of(IEnumerable<double> values, double fraction, QuantileMethod method = QuantileMethod.Linear)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return OfSorted(sorted, fraction, method);
    }

    /// <returns>NaN if there are no values.</returns>
    public static double Median(IEnumerable<double> values, QuantileMethod method = QuantileMethod.Linear) =>
        Of(values, 0.5, method);

    /// <summary>The median of a few hundred values, by counting ranks: a sort would mispredict most branches.</summary>
    /// <remarks>Allocates nothing.</remarks>
    /// <param name="values">At least one, and no NaN.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float MedianOfFew(ReadOnlySpan<float> values)
    {
        // The lower middle value is the largest with no more than this many below it, and the upper one likewise.
        int lowerRank = (values.Length - 1) / 2;
        int upperRank = values.Length / 2;
        float lower = float.NegativeInfinity;
        float upper = float.NegativeInfinity;
        float tooHigh = float.PositiveInfinity;
        foreach (float value in values)
        {
            if (!((value > lower) & (value < tooHigh)))
            {
                continue;
            }

            int rank = CountBelow(values, value);
            lower = rank <= lowerRank ? value : lower;
            upper = rank <= upperRank ? float.MaxNative(upper, value) : upper;
            tooHigh = rank >= upperRank ? value : tooHigh;
        }

        return (lower + upper) / 2;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountBelow(ReadOnlySpan<float> values, float limit)
    {
        // A true comparison is −1.
        Vector<int> counts = Vector<int>.Zero;
        for (; values.Length >= Vector<float>.Count; values = values[Vector<float>.Count..])
        {
            counts -= Vector.LessThan(new Vector<float>(values), new Vector<float>(limit));
        }

        int count = Vector.Sum(counts);
        foreach (float value in values)
        {
            count += value < limit ? 1 : 0;
        }

        return count;
    }
}
