using Bci.Core.Control;

namespace Bci.Core.Tests.Control;

public class ControllerTests
{
    // One sample a hop, so that sample numbers count hops.
    private const int RateHz = 16;

    private static readonly DecisionSpec Instant = new(Threshold: 0.8, SmoothingSeconds: 0)
    {
        Timing = new CommandTiming(DwellMs: 0, RefractoryMs: 1500),
        Spread = 1,
    };

    private long _sample;

    [Fact]
    public void Decide_SteadyEvidence_ApproachesItWithTheTimeConstant()
    {
        Decision[] decisions = Repeat(New(new DecisionSpec(0.8, SmoothingSeconds: 0.5)), 0.9f, hops: 8);

        double logOdds = Math.Log(decisions[^1].Probabilities[0] / decisions[^1].Probabilities[1]);
        Assert.Equal(Math.Log(9) * (1 - Math.Exp(-1)), logOdds, 1e-5);
        Assert.Equal((DecisionState.Idle, -1), (decisions[0].State, decisions[0].ClassIndex));
        Assert.Equal((DecisionState.Active, 0), (decisions[^1].State, decisions[^1].ClassIndex));
    }

    [Fact]
    public void Decide_BetweenReleaseAndThreshold_KeepsAClassActiveButStartsNone()
    {
        // Odds of 9 at the threshold are 3 at the release.
        Controller controller = New(new DecisionSpec(0.9, SmoothingSeconds: 0));
        float[] probabilities = [0.8f, 0.91f, 0.76f, 0.74f, 0.8f];

        Assert.Equal([-1, 0, 0, -1, -1], probabilities.Select(p => Repeat(controller, p, 1)[0].ClassIndex));
    }

    [Theory]
    [InlineData(DecisionState.Artifact), InlineData(DecisionState.Settling)]
    public void Decide_SpoiledWindows_GiveNoFeedbackAndNoCommandThenOrAfter(DecisionState quality)
    {
        Controller controller = New(new DecisionSpec(0.6, SmoothingSeconds: 2));

        Decision[] spoiled = Repeat(controller, 0.999f, 50, quality);
        Decision[] after = Repeat(controller, 0.5f, 5);

        Assert.All(spoiled, made => Assert.Equal((quality, -1, 0f), (made.State, made.Command, made.Feedback[0])));
        Assert.All(after, made => Assert.Equal(DecisionState.Idle, made.State));
    }

    [Fact]
    public void Decide_NonFiniteProbabilities_AreAnArtifactWithEvenOdds()
    {
        Decision decision = Repeat(New(new DecisionSpec()), float.NaN, 1)[0];

        Assert.Equal((DecisionState.Artifact, 0.5f), (decision.State, decision.Probabilities[0]));
    }

    [Fact]
    public void Decide_BiasFromTheStartIsRemoved_ButAHeldClassIsNot()
    {
        Controller controller = New(new DecisionSpec(0.75, BiasMemorySeconds: 120));

        Assert.InRange(Repeat(controller, 0.9f, 60 * RateHz)[^1].Probabilities[0], 0.5, 0.6);
        Assert.All(Repeat(controller, 0.3f, 30 * RateHz)[RateHz..], made => Assert.Equal(1, made.ClassIndex));
    }

    [Fact]
    public void Decide_Version1ModelHeldThenInterrupted_KeepsItsDwellAndRefractoryTime()
    {
        Controller controller = New(new DecisionSpec(0.8, SmoothingSeconds: 0));

        Decision[] decisions =
        [
            .. Repeat(controller, 0.9f, 52),
            .. Repeat(controller, 0.9f, 1, DecisionState.Artifact),
            .. Repeat(controller, 0.9f, 10),
        ];

        // A dwell of 8 hops, 16 hops after each command; the artifact at 52 starts the third dwell anew.
        Assert.Equal([8, 32, 61], CommandSamples(decisions));
    }

    [Fact]
    public void Decide_EvidenceFarBelowTheThreshold_FillsTheFeedbackOfAWeakPerson()
    {
        // Evidence of ±0.02 is twice this person's spread.
        Controller controller = New(Instant with { Spread = 0.01 });

        Decision decision = Repeat(controller, 0.51f, 1)[0];

        Assert.Equal((DecisionState.Idle, 0f), (decision.State, decision.Feedback[1]));
        Assert.Equal(1, decision.Feedback[0], 0.01);
    }

    [Fact]
    public void Decide_LastingLean_LeavesTheFeedback()
    {
        Controller controller = New(Instant with { Threshold = 0.999 });
        Decision[] last = [];
        for (int trial = 0; trial < 100; trial++)
        {
            last = [.. Repeat(controller, 0.9f, 4 * RateHz), .. Repeat(controller, 0.6f, 4 * RateHz)];
        }

        Assert.Equal(0.5, last[0].Feedback[0], 0.05);
        Assert.Equal(0.5, last[^1].Feedback[1], 0.05);
    }

    [Fact]
    public void Decide_Switch_NeverSendsRest()
    {
        Controller controller = New(Instant with { RestClass = 1 });

        Decision[] resting = Repeat(controller, 0.001f, 40);
        Decision imagining = Repeat(controller, 0.9f, 1)[0];

        Assert.All(resting, made => Assert.Equal((DecisionState.Idle, -1), (made.State, made.Command)));
        Assert.Equal(0, imagining.Command);
        Assert.True(imagining.Feedback[0] > 0.5 && resting[^1].Feedback[0] < 0.5);
    }

    [Theory]
    [InlineData(0.99f, 1, 2), InlineData(0.52f, 3.4, 3.5)]
    public void Decide_Cued_GivesOneCommandATrialAndSoonerWhenSure(float first, double earliest, double latest)
    {
        Controller controller = New(Instant, new Tuning { Control = ControlMode.Cued });
        Decision[] before = Repeat(controller, 0.5f, 3 * RateHz);
        long cue = _sample;
        controller.BeginTrial(cue, cuedClass: 1, lengthSamples: 4 * RateHz);

        Decision[] after = Repeat(controller, first, 10 * RateHz);

        Assert.Empty(CommandSamples(before));
        Decision command = Assert.Single(after, made => made.Command >= 0);
        Assert.Equal(0, command.Command);
        Assert.InRange((command.Sample - cue) / (double)RateHz, earliest, latest);
        Assert.Equal(DecisionState.Idle, after[^1].State);
    }

    [Fact]
    public void Decide_Disarmed_GivesFeedbackButNoActiveClass()
    {
        Controller controller = New(Instant);
        controller.Armed = false;

        Decision decision = Repeat(controller, 0.99f, 20)[^1];

        Assert.Equal((DecisionState.Idle, -1), (decision.State, decision.Command));
        Assert.True(decision.Feedback[0] > 0.5);
    }

    [Theory]
    [InlineData(false, 1, 2), InlineData(true, 1, 0), InlineData(true, 0, 2)]
    public void Decide_LimitedToTrials_CommandsOnlyWithinThem(bool cuedClassOnly, int cuedClass, int commands)
    {
        CommandLimit limit = cuedClassOnly ? CommandLimit.CuedClass : CommandLimit.Trials;
        Controller controller = New(Instant, new Tuning { Limit = limit });
        controller.BeginTrial(cueSample: 40, cuedClass, lengthSamples: 30);

        long[] sent = CommandSamples(Repeat(controller, 0.99f, 200));

        Assert.Equal(new long[] { 40, 64 }[..commands], sent);
    }

    [Fact]
    public void ThresholdOf_RateBetweenTwoPointsAndAStep_FollowsTheLogOdds()
    {
        // Log-odds of 4 at 1 a minute and of 2 at 4 a minute give 3 at 2 a minute.
        static OperatingPoint Point(double rate, double logOdds) =>
            new(rate, [Odds.ToProbability(logOdds, 2), 1], 0, 0);
        DecisionSpec spec = Instant with { Curve = [Point(1, 4), Point(4, 2)] };
        var tuning = new Tuning { FalseActivationsPerMinute = 2 };

        double keener = (tuning with { Sensitivity = [1, 0] }).ThresholdOf(0, spec, 2);

        Assert.Equal(1 / (1 + Math.Exp(-3)), tuning.ThresholdOf(0, spec, 2), 1e-9);
        Assert.Equal(1 / (1 + Math.Exp(-3 / 1.12)), keener, 1e-9);
    }

    private static Controller New(DecisionSpec spec, Tuning? tuning = null)
    {
        var controller = new Controller(spec, classCount: 2, RateHz);
        controller.Tune(tuning ?? Tuning.None);
        return controller;
    }

    private static long[] CommandSamples(Decision[] decisions) =>
        [.. decisions.Where(made => made.Command >= 0).Select(made => made.Sample)];

    private Decision[] Repeat(
        Controller controller,
        float first,
        int hops,
        DecisionState quality = DecisionState.Idle
    ) => [.. Enumerable.Range(0, hops).Select(_ => controller.Decide(_sample++, [first, 1 - first], quality))];
}
