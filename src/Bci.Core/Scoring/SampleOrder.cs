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
        int first = FirstFrom(items, sampleOf, samples.First, low: 0);
        return (first, FirstFrom(items, sampleOf, samples.Last + 1, low: first));
    }

    private static int FirstFrom<T>(IReadOnlyList<T> items, Func<T, long> sampleOf, long sample, int low)
    {
        int high = items.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (sampleOf(items[middle]) < sample)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
