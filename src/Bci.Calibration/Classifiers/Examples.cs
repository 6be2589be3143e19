namespace Bci.Calibration.Classifiers;

/// <summary>What a classifier learns from: one row of features per window, in order of time.</summary>
/// <param name="Features">[window][feature].</param>
/// <param name="Labels">[window], the class index.</param>
/// <param name="Trials">[window], its trial. Windows of a trial overlap, so every split keeps them together.</param>
internal sealed record Examples(float[][] Features, int[] Labels, int[] Trials, int ClassCount)
{
    /// <summary>[window]: below 1 for pooled recordings. Null when all count the same.</summary>
    public float[]? Weights { get; init; }

    public int Count => Labels.Length;

    public int FeatureCount => Features[0].Length;

    /// <summary>[trial][window][feature].</summary>
    public List<float[][]> TrialsOf(int label)
    {
        IEnumerable<int> rows = Enumerable.Range(0, Count).Where(row => Labels[row] == label);
        return [.. rows.GroupBy(row => Trials[row], row => Features[row]).Select(windows => windows.ToArray())];
    }

    public Examples Subset(IReadOnlyList<int> rows) =>
        new(
            [.. rows.Select(i => Features[i])],
            [.. rows.Select(i => Labels[i])],
            [.. rows.Select(i => Trials[i])],
            ClassCount
        )
        {
            Weights = Weights is null ? null : [.. rows.Select(i => Weights[i])],
        };
}
