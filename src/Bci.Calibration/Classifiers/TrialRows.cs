using Bci.Calibration.Fitting;

namespace Bci.Calibration.Classifiers;

/// <summary>Picks rows of examples without ever splitting a trial.</summary>
internal static class TrialRows
{
    /// <summary>[class][trial][row], in order of time; a class without examples is left out.</summary>
    public static int[][][] ByClass(Examples examples)
    {
        var classes = Enumerable.Range(0, examples.Count).GroupBy(row => examples.Labels[row]);
        return [.. classes.OrderBy(rows => rows.Key).Select(rows => ByTrial(examples, rows))];
    }

    /// <summary>[trial][row]: the trials of the first class, then those of the second, and so on.</summary>
    public static int[][] SortedByClass(Examples examples) => [.. ByClass(examples).SelectMany(trials => trials)];

    /// <summary>[trial][row], in order of time.</summary>
    public static int[][] ByTrial(Examples examples, IEnumerable<int> rows) =>
        [.. rows.GroupBy(row => examples.Trials[row]).Select(trial => trial.ToArray())];

    /// <summary>At most <paramref name="count"/> rows, from the middles of equal parts of the trial.</summary>
    public static int[] Spread(int[] trial, int count)
    {
        if (trial.Length <= count)
        {
            return trial;
        }

        int[] rows = new int[count];
        for (int part = 0; part < count; part++)
        {
            rows[part] = trial[((2 * part) + 1) * trial.Length / (2 * count)];
        }

        return rows;
    }

    /// <summary>Drops windows until about <paramref name="maxRows"/> are left. Each trial keeps at least one.</summary>
    public static Examples Thinned(this Examples examples, int maxRows)
    {
        if (examples.Count <= maxRows)
        {
            return examples;
        }

        int[][] trials = SortedByClass(examples);
        int rowsPerTrial = Math.Max(1, maxRows / trials.Length);
        return examples.Subset([.. trials.SelectMany(trial => Spread(trial, rowsPerTrial)).Order()]);
    }

    /// <summary>The rows of folds that follow time, each of which trains and tests on every class.</summary>
    /// <returns>No folds if a class has a single trial.</returns>
    public static (int[] Train, int[] Test)[] Folds(Examples examples, int foldCount)
    {
        int[][] trials = SortedByClass(examples);
        int[] labels = [.. trials.Select(rows => examples.Labels[rows[0]])];
        int smallestClass = labels.CountBy(label => label).Min(count => count.Value);
        if (smallestClass < 2)
        {
            return [];
        }

        var folds = FoldCutter.ConsecutivePerClass(labels, Math.Min(foldCount, smallestClass));
        return [.. folds.Select(fold => (RowsOf(fold.Train), RowsOf(fold.Test)))];

        int[] RowsOf(int[] chosen) => [.. chosen.SelectMany(trial => trials[trial]).Order()];
    }
}
