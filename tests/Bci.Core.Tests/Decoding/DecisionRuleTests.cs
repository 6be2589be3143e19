using Bci.Core.Control;

namespace Bci.Core.Tests.Decoding;

public class DecisionRuleTests
{
    [Fact]
    public void Decide_SteadyEvidence_ApproachesItWithTheTimeConstant()
    {
        Decision[] decisions = Repeat(new DecisionRule(new DecisionSpec(0.8, SmoothingSeconds: 0.5), 2), 0.9f, hops: 8);

        Assert.Equal(
            Math.Log(9) * (1 - Math.Exp(-1)),
            Math.Log(decisions[^1].Probabilities[0] / decisions[^1].Probabilities[1]),
            1e-5
        );
        Assert.Equal((DecisionState.Idle, -1), (decisions[0].State, decisions[0].ClassIndex));
        Assert.Equal((DecisionState.Active, 0), (decisions[^1].State, decisions[^1].ClassIndex));
    }

    [Fact]
    public void Decide_BetweenReleaseAndThreshold_KeepsACommandButStartsNone()
    {
        // Odds of 9 at the threshold are 3 at the release.
        var rule = new DecisionRule(new DecisionSpec(0.9, SmoothingSeconds: 0), 2);

        Assert.Equal(
            [-1, 0, 0, -1, -1],
            new[] { 0.8f, 0.91f, 0.76f, 0.74f, 0.8f }.Select(p => Repeat(rule, p, 1)[0].ClassIndex)
        );
    }

    [Theory]
    [InlineData(DecisionState.Artifact), InlineData(DecisionState.Settling)]
    public void Decide_SpoiledWindows_GiveNoCommandThenOrAfter(DecisionState quality)
    {
        var rule = new DecisionRule(new DecisionSpec(0.6, SmoothingSeconds: 2), 2);

        Assert.All(Repeat(rule, 0.999f, 50, quality), decision =>
            Assert.Equal((quality, -1), (decision.State, decision.ClassIndex))
        );
        Assert.All(Repeat(rule, 0.5f, 5), decision => Assert.Equal(DecisionState.Idle, decision.State));
    }

    [Fact]
    public void Decide_NonFiniteProbabilities_AreAnArtifactWithEvenOdds()
    {
        Decision decision = Repeat(new DecisionRule(new DecisionSpec(), 2), float.NaN, 1)[0];

        Assert.Equal((DecisionState.Artifact, 0.5f), (decision.State, decision.Probabilities[0]));
    }

    [Fact]
    public void Decide_BiasFromTheStartIsRemoved_ButAHeldCommandIsNot()
    {
        var rule = new DecisionRule(new DecisionSpec(0.75, BiasMemorySeconds: 120), 2);

        Assert.InRange(Repeat(rule, 0.9f, 60 * 16)[^1].Probabilities[0], 0.5, 0.6);
        Assert.All(Repeat(rule, 0.3f, 30 * 16)[16..], decision => Assert.Equal(1, decision.ClassIndex));
    }

    private static Decision[] Repeat(
        DecisionRule rule,
        float first,
        int hops,
        DecisionState quality = DecisionState.Idle
    ) => [.. Enumerable.Range(0, hops).Select(hop => rule.Decide(hop, [first, 1 - first], quality))];
}
