namespace Bci.Calibration.Classifiers;

/// <summary>Picks rows of examples without ever splitting a trial.</summary>
internal static class TrialRows
{
    /// <summary>[class][trial][row], in order of time; a class without examples is left out.</summary>
    public static int[][][] ByClass(Examples examples) =>
        [
            .. Enumerable
                .Range(0, examples.Count)
                .GroupBy(row => examples.Labels[row])
                .OrderBy(rows => rows.Key)
                .Select(rows => rows.GroupBy(row => examples.Trials[row]).Select(trial => trial.ToArray()).ToArray()),
        ];

    /// <summary>At most <paramref name="count"/> rows, from the middles of equal parts of the trial.</summary>
    public static int[] Spread(int[] trial, int count) =>
        trial.Length <= count
            ? trial
            : [.. Enumerable.Range(0, count).Select(i => trial[((2 * i) + 1) * trial.Length / (2 * count)])];

    /// <summary>Drops overlapping windows until about <paramref name="maxRows"/> are left. Every trial keeps at least one.</summary>
    public static Examples Thinned(this Examples examples, int maxRows)
    {
        int[][] trials = [.. ByClass(examples).SelectMany(ofClass => ofClass)];
        return examples.Count <= maxRows
            ? examples
            : examples.Subset([
                .. trials.SelectMany(trial => Spread(trial, Math.Max(1, maxRows / trials.Length))).Order(),
            ]);
    }

    /// <summary>Cuts each class's trials into consecutive blocks, so that every fold follows time and trains on every class.</summary>
    /// <returns>No folds if a class has a single trial.</returns>
    public static (int[] Train, int[] Test)[] Folds(Examples examples, int foldCount)
    {
        int[][][] classes = ByClass(examples);
        int folds = Math.Min(foldCount, classes.Min(trials => trials.Length));
        return folds < 2
            ? []
            :
            [
                .. Enumerable
                    .Range(0, folds)
                    .Select(fold => (Rows(other => other != fold), Rows(other => other == fold))),
            ];

        int[] Rows(Func<int, bool> wanted) =>
            [
                .. classes
                    .SelectMany(trials => trials.Where((_, i) => wanted(i * folds / trials.Length)))
                    .SelectMany(trial => trial)
                    .Order(),
            ];
    }
}
