using Bci.Calibration.Fitting;

namespace Bci.Calibration.Tests.Fitting;

public class FoldCutterTests
{
    [Fact]
    public void Consecutive_SevenItems_TestsThreeStretches()
    {
        var folds = FoldCutter.Consecutive(itemCount: 7, foldCount: 3);

        Assert.Equal(["0 1 2", "3 4", "5 6"], folds.Select(fold => string.Join(' ', fold.Test)));
        Assert.Equal([0, 1, 2, 5, 6], folds[1].Train);
    }

    [Fact]
    public void Consecutive_FewerItemsThanFolds_LeavesNoFoldEmpty()
    {
        var folds = FoldCutter.Consecutive(itemCount: 2, foldCount: 6);

        Assert.Equal(["0", "1"], folds.Select(fold => string.Join(' ', fold.Test)));
    }

    [Fact]
    public void ConsecutivePerClass_ClassesInBlocks_TestsBothInEveryFold()
    {
        var folds = FoldCutter.ConsecutivePerClass([1, 1, 1, 1, 0, 0], foldCount: 2);

        Assert.Equal(["0 1 4", "2 3 5"], folds.Select(fold => string.Join(' ', fold.Test)));
    }

    [Fact]
    public void Shuffled_UnevenClasses_TestsEachItemOnceAndKeepsTheShares()
    {
        int[] labels = [.. Enumerable.Repeat(0, 10), .. Enumerable.Repeat(1, 5)];

        var folds = FoldCutter.Shuffled(labels, foldCount: 5, seed: 3);

        Assert.Equal(Enumerable.Range(0, 15), folds.SelectMany(fold => fold.Test).Order());
        foreach ((int[] train, int[] test) in folds)
        {
            Assert.Equal([0, 0, 1], test.Select(item => labels[item]));
            Assert.Equal(Enumerable.Range(0, 15), train.Concat(test).Order());
        }
    }
}
