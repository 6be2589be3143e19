namespace Bci.Core.Scoring;

/// <summary>Searches lists that are in order of their samples, such as hops and decisions.</summary>
internal static class SampleOrder
{
    /// <summary>The indices of the items from one sample to another, both included.</summary>
    public static (int First, int End) Between<T>(
        IReadOnlyList<T> items,
        Func<T, long> sampleOf,
        (long First, long Last) samples
    )
    {
        int first = FirstFrom(samples.First, low: 0);
        return (first, FirstFrom(samples.Last + 1, low: first));

        int FirstFrom(long sample, int low)
        {
            for (int high = items.Count; low < high; )
            {
                int middle = (low + high) / 2;
                (low, high) = sampleOf(items[middle]) < sample ? (middle + 1, high) : (low, middle);
            }

            return low;
        }
    }
}
