using Bci.Calibration.Auto;
using Bci.Calibration.Population;
using Bci.Calibration.Tests.Training;
using Bci.Core;
using Bci.Core.Features;

namespace Bci.Calibration.Tests.Population;

public class PopulationPriorTests
{
    [SharedDataFact]
    public void Without_OneRecordingOfEachOfTwoPeople_LeavesOutJustThose()
    {
        Take[] takes = [PublicData.PhysioNet(7, 12), PublicData.Peterson(4, 2), PublicData.Graz("B0101T")];

        PopulationPrior rest = PopulationPrior.Shipped.Without(takes.Select(FingerprintTests.Of));

        Assert.Equal(
            ["S007", "sub-04"],
            PopulationPrior.Shipped.People.Except(rest.People).Select(person => person.Name)
        );
    }

    // Imagining a hand weakens the rhythms over the opposite hemisphere.
    [Theory]
    [InlineData("C3 Cz C4", "C3", "C4")]
    [InlineData("Fp1 Fp2 F3 F4 T3 C3 Cz C4 T4 T5 P3 P4 T6", "C3", "C4")]
    [InlineData("FCC3h FCC4h CCP3h CCP4h Oz AUX", "CCP3h", "CCP4h")]
    public void Direction_OnOtherCaps_ExpectsTheRightHandToWeakenTheLeftHemisphere(
        string cap,
        string left,
        string right
    )
    {
        string[] electrodes = cap.Split(' ');
        var layout = new FeatureLayout([electrodes], [AutoStep.Bank[1]]);

        double[] hands = PopulationPrior.Shipped.Direction(Contrast.RightAgainstLeft, layout);
        double[] rightHand = PopulationPrior.Shipped.Direction(Contrast.RightAgainstRest, layout);
        double[] leftHand = PopulationPrior.Shipped.Direction(Contrast.RightAgainstRest, layout, mirrored: true);

        Assert.InRange(PowerAt(hands, left), -1, -0.1);
        Assert.InRange(PowerAt(hands, right), 0.1, 1);
        Assert.InRange(PowerAt(rightHand, left), -1, Math.Min(-0.1, PowerAt(rightHand, right)));
        Assert.Equal(PowerAt(rightHand, left), PowerAt(leftHand, right), tolerance: 1e-4);

        double PowerAt(double[] direction, string electrode)
        {
            int index = Array.IndexOf(electrodes, electrode);
            return direction[Array.IndexOf(TangentSpec.Pairs(electrodes.Length), (index, index))];
        }
    }

    [Theory]
    [InlineData("left", "Left"), InlineData("RightHand", "Right"), InlineData("LEFT_FIST", "Left")]
    [InlineData("left foot", "Unknown"), InlineData("bright", "Unknown"), InlineData("left+right", "Unknown")]
    public void HandOf_AClassName_ReadsWholeWords(string name, string hand) =>
        Assert.Equal(hand, Hands.Of(new ClassCue(name, "cue")).ToString());

    [Fact]
    public void Calibrate_HandsNamedTheWrongWayRound_FollowsThePersonsTrials()
    {
        var swapped = new CalibrationOptions([new("left", "right"), new("right", "left")]);

        Assert.InRange(Takes.Training.Calibrate(swapped).Score(Takes.Test).Accuracy, 0.9, 1);
    }
}
