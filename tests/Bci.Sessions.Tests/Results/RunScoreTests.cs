using Bci.Core.Scoring;
using Bci.Sessions.Results;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Tests.Results;

public sealed class RunScoreTests
{
    [Fact]
    public void Summary_AfterADayOfTrials_IsRightAndAllocatesAsLittleAsAtFirst()
    {
        var score = new RunScore(classCount: 2, restClass: null, keepsTrials: false);
        Add(score, trials: 4);
        _ = score.Summary();
        long atFirst = BytesOfSummary(score);

        Add(score, trials: 9996);

        Assert.Equal("7500 of 10000 trials right (75%); 7500 hit, 2500 wrong", score.Summary());
        Assert.Equal(((3 * 30) + 10) / (4 * 40.0), score.WindowAccuracy);
        Assert.InRange(BytesOfSummary(score), 0, 2 * atFirst);
        Assert.Null(score.Card);
    }

    /// <summary>Every fourth is wrong.</summary>
    private static void Add(RunScore score, int trials)
    {
        for (int trial = 0; trial < trials; trial++)
        {
            bool isRight = trial % 4 > 0;
            double[] means = isRight ? [-0.1, -2] : [-2, -0.1];
            var outcome = new TrialOutcome(isRight ? OutcomeKind.Hit : OutcomeKind.Wrong, "left");
            score.Add(
                outcome,
                new TrialScore("live", trial, 0, means, 40, isRight ? 30 : 10, -1, null),
                onTarget: false
            );
        }
    }

    private static long BytesOfSummary(RunScore score)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        _ = score.Summary();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
