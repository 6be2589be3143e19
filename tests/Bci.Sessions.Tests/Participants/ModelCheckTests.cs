using Bci.Core.Scoring;
using Bci.Sessions.Participants;

namespace Bci.Sessions.Tests.Participants;

public class ModelCheckTests
{
    // Guessing gets 10 or more of 12 in 1.9% of checks, and 9 or more in 7.3%.
    [Theory]
    [InlineData(10, "GoOn"), InlineData(9, "Refine"), InlineData(7, "Refine"), InlineData(6, "Recalibrate")]
    public void Judge_SoManyOfTwelveRight_TakesThatStep(int right, string step)
    {
        ModelCheck check = Judge((trial, label) => (trial < right) == (label == 1) ? 1 : -1);

        Assert.Equal(step, check.Step.ToString());
        Assert.Contains($"got {right} of 12", check.Reason);
    }

    [Fact]
    public void Judge_AlwaysOneClassButInTheRightOrder_Refines()
    {
        ModelCheck check = Judge((_, label) => 1 + label);

        Assert.Equal((6, ModelStep.Refine), (check.Score!.Right, check.Step));
    }

    /// <param name="logOdds">For the second class, from a trial's number and its class.</param>
    private static ModelCheck Judge(Func<int, int, double> logOdds)
    {
        var card = new Scorecard(classCount: 2);
        for (int trial = 0; trial < 12; trial++)
        {
            card.Add(new TrialScore("check", trial, trial % 2, [0, logOdds(trial, trial % 2)], 1, 1, -1, null));
        }

        return ModelCheck.Judge("001", card, classCount: 2, restClass: null);
    }
}
