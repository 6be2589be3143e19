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
}
