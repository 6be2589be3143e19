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

    [Fact]
    public void Measure_AutoOnClearEvidence_ShowsHalfTheDropWithinFourTenthsOfASecond()
    {
        string[] channels = ["FC5", "FC1", "FC2", "FC6", "C3", "C4", "CP5", "CP1", "CP2", "CP6"];
        var options = new CalibrationOptions(Classes) { RestCue = "rest", Survey = false };
        using MemoryRecording signal = StepSignal.Record(channels, trialSeconds: 4, seed: 1);

        CalibrationResult result = Calibrator.Calibrate([signal], options);

        Assert.InRange(StepResponse.Measure(result.Description, result.Classifier)!.FeltDelaySeconds, 0.2, 0.4);
    }

    [Fact]
    public void Calibrate_FromAQuickModelOnADayWithoutEvidence_GoesBackToTheUsualSmoothing()
    {
        CalibrationResult clear = Takes.Calibrated("auto");
        Take unrelated = Take.Cued(seed: 3) with { Markers = Takes.Test.Markers };
        var options = new CalibrationOptions(Takes.Hands) { RestCue = "rest", From = clear.ModelBytes };

        CalibrationResult weak = unrelated.Calibrate(options);

        Assert.InRange(clear.Description.Decision.SmoothingSeconds, 0.05, 0.25);
        Assert.InRange(clear.Description.Decision.Timing!.DwellMs, 150, 350);
        Assert.Equal(0.4, weak.Description.Decision.SmoothingSeconds);
        Assert.Equal(0, weak.Description.Decision.Timing!.DwellMs);
    }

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
