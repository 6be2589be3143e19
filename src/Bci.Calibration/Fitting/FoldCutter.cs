namespace Bci.Calibration.Fitting;

/// <summary>Divides items, such as trials or blocks of trials, into folds. Every result holds item indices.</summary>
internal static class FoldCutter
{
    /// <summary>Each fold tests one stretch of the items. There are never more folds than items.</summary>
    public static (int[] Train, int[] Test)[] Consecutive(int itemCount, int foldCount) =>
        ConsecutivePerClass(new int[itemCount], foldCount);

    /// <summary>Each fold tests one stretch of every class's items. Empty folds are left out.</summary>
    /// <param name="labels">[item], in order of time within each class.</param>
    public static (int[] Train, int[] Test)[] ConsecutivePerClass(int[] labels, int foldCount)
    {
        int[] items = [.. Enumerable.Range(0, labels.Length)];
        int[] foldOf = new int[labels.Length];
        int foldsUsed = 0;
        foreach (IGrouping<int, int> ofClass in items.GroupBy(item => labels[item]))
        {
            int classSize = ofClass.Count();
            int stretches = Math.Min(foldCount, classSize);
            foldsUsed = Math.Max(foldsUsed, stretches);
            foreach ((int position, int item) in ofClass.Index())
            {
                foldOf[item] = position * stretches / classSize;
            }
        }

        return Split(items, foldOf, foldsUsed);
    }

    /// <summary>Random stratified folds, for trials that can be taken as independent.</summary>
    public static (int[] Train, int[] Test)[] Shuffled(int[] labels, int foldCount, int seed)
    {
        int[] shuffled = [.. Enumerable.Range(0, labels.Length)];
        new Random(seed).Shuffle(shuffled);
        int[] byClass = [.. shuffled.OrderBy(item => labels[item])];
        int[] foldOf = new int[labels.Length];
        foreach ((int position, int item) in byClass.Index())
        {
            foldOf[item] = position % foldCount;
        }

        return Split(byClass, foldOf, foldCount);
    }

    private static (int[] Train, int[] Test)[] Split(int[] items, int[] foldOf, int foldCount)
    {
        var folds = new (int[] Train, int[] Test)[foldCount];
        for (int fold = 0; fold < foldCount; fold++)
        {
            int[] train = Array.FindAll(items, item => foldOf[item] != fold);
            int[] test = Array.FindAll(items, item => foldOf[item] == fold);
            folds[fold] = (train, test);
        }

        return folds;
    }
}
