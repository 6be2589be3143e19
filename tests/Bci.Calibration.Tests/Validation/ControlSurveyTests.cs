using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;

namespace Bci.Calibration.Tests.Validation;

public class ControlSurveyTests
{
    private static readonly CalibrationOptions Options = new(Takes.Hands) { RestCue = "rest" };

    [Fact]
    public void Recommend_TheSameImageryForBothCues_IsASwitch()
    {
        Take right = Take.Cued(seed: 21, trialsPerClass: 40, classes: ["right"]);
        string[] labels = [.. Enumerable.Range(0, 40).Select(i => i % 2 == 0 ? "left" : "right")];
        new Random(1).Shuffle(labels);
        var remaining = new Queue<string>(labels);
        Marker[] markers =
        [
            .. right.Markers.Select(cue => cue.Label == "right" ? cue with { Label = remaining.Dequeue() } : cue),
        ];

        IReadOnlyList<ControlOption> options = (right with { Markers = markers }).Calibrate(Options).Controls;

        Assert.Equal([2, 1, 1], options.Select(option => option.Classes.Count));
        Assert.False(options[0].IsAboveChance);
        Assert.True(
            ControlOption.Recommend(options) is { IsSwitch: true, IsReliable: true, Control: ControlMode.SelfPaced }
        );
    }

    [Fact]
    public void Recommend_TwoDistinctHands_IsThePair()
    {
        ControlOption? best = ControlOption.Recommend(Takes.Calibrated("auto").Controls);

        Assert.Equal(Takes.Hands, best?.Classes);
    }

    [Fact]
    public void Recommend_Noise_IsNothing()
    {
        Take noise = (Takes.Test with { Samples = new float[Takes.Test.Samples.Length] }).WithNoise(10, new Random(3));

        IReadOnlyList<ControlOption> options = noise.Calibrate(Options).Controls;

        Assert.Equal(3, options.Count);
        Assert.Null(ControlOption.Recommend(options));
    }
}
