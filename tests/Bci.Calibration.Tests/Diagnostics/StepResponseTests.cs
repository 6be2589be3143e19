using Bci.Calibration.Diagnostics;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Signals;

namespace Bci.Calibration.Tests.Diagnostics;

public class StepResponseTests
{
    private static readonly ClassCue[] Classes = [new("left", "left"), new("right", "right")];

    // The front end's filters at 11 Hz. With the noise of 60 trials, the closed forms below hold to within a hop.
    private const double FrontEndSeconds = 0.03;

    [Theory]
    [InlineData(0.5), InlineData(2)]
    public void Measure_LogOddsLinearInAWindowsPower_GivesHalfTheWindow(double windowSeconds)
    {
        StepResponse response = Measure(["C3", "C4"], windowSeconds, smoothingSeconds: 0)!;

        Assert.Equal((windowSeconds / 2) + FrontEndSeconds, response.FeltDelaySeconds, tolerance: Hop.Seconds);
    }

    [Fact]
    public void Measure_ShortWindowAndLongSmoothing_GivesTheExponentialsHalfLife()
    {
        StepResponse response = Measure(["C3", "C4"], windowSeconds: 0.25, smoothingSeconds: 1)!;

        // The newest window counts at once, which gains half a hop on a continuous average.
        double lagSeconds = FrontEndSeconds + 0.125 - (Hop.Seconds / 2);
        Assert.Equal(lagSeconds + Math.Log(2), response.FeltDelaySeconds, tolerance: Hop.Seconds);
    }

    [Theory]
    [InlineData("O1", "O2"), InlineData("E1", "E2")]
    public void Measure_ChannelsThatDoNotSeeTheRhythm_GivesNone(string first, string second) =>
        Assert.Null(Measure([first, second], windowSeconds: 1, smoothingSeconds: 0));

    private static StepResponse? Measure(string[] channels, double windowSeconds, double smoothingSeconds)
    {
        var chain = new ChainSpec(windowSeconds, [], [new BranchSpec([], new LogVarianceSpec())]);
        var model = new ModelDescription("test", channels, 256, Classes, chain, new DecisionSpec());
        return StepResponse.Measure(model, new PowerDifference(), smoothingSeconds);
    }

    /// <summary>Its log-odds are the first channel's power less the second's, in units of 100 µV².</summary>
    private sealed class PowerDifference : IClassifier
    {
        public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
        {
            float logOdds = (MathF.Exp(features[0]) - MathF.Exp(features[1])) / 100;
            probabilities[0] = 1 / (1 + MathF.Exp(-logOdds));
            probabilities[1] = 1 - probabilities[0];
        }
    }
}
