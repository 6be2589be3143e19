namespace Bci.Sessions.Protocols;

internal static class TrialOrder
{
    /// <summary>
    /// Shuffles within sets of about two trials a class, so that a run stopped early is still balanced.
    /// </summary>
    /// <returns>Indices into <paramref name="classes"/>.</returns>
    public static List<int> Of(IReadOnlyList<CuedClass> classes, Random random)
    {
        // Each class's trials are spread evenly over the run, whatever their number.
        List<(double Place, int Class)> spread = [];
        foreach ((int index, CuedClass cued) in classes.Index())
        {
            for (int trial = 0; trial < cued.Trials; trial++)
            {
                spread.Add(((trial + 0.5) / cued.Trials, index));
            }
        }

        int[] order = [.. spread.Order().Select(trial => trial.Class)];
        int setLength = 2 * classes.Count;
        for (int start = 0; start < order.Length; start += setLength)
        {
            random.Shuffle(order.AsSpan(start, Math.Min(setLength, order.Length - start)));
        }

        return [.. order];
    }
}
