using Bci.Calibration.Auto;
using Bci.Calibration.Tests.Training;
using Bci.Core;
using Bci.Runtime;

namespace Bci.Calibration.Tests.Auto;

public class StartModelTests
{
    // Nobody of this data set is in the prior, and its three channels are bipolar.
    [SharedDataFact]
    public void For_ACapAndPeopleThatThePriorHasNotMet_TellsTheHandsApart() =>
        Assert.InRange(Accuracy(new CalibrationOptions(Takes.Hands), PublicData.Graz("B0404E")), 0.85, 1);

    // Guessing stays under 0.65 on 40 trials.
    [SharedDataFact]
    public void For_ASwitchWithoutTheTestedPerson_TellsImageryFromRest()
    {
        Take take = PublicData.Peterson(4, 1);

        Assert.InRange(Accuracy(PublicData.Grasp with { LeftOut = [FingerprintTests.Of(take)] }, take), 0.65, 1);
    }

    [Theory]
    [InlineData("Fp1,Fp2,O1,O2", "left,right"), InlineData("1,2,3", "left,right"), InlineData("C3,Cz", "left,right")]
    [InlineData("C3,Cz,C4", "feet,tongue"), InlineData("C3,Cz,C4", "left,right,feet")]
    public void For_ACapOrClassesThatThePriorCannotServe_IsNull(string channels, string classes)
    {
        var options = new CalibrationOptions([.. classes.Split(',').Select(name => new ClassCue(name, name))]);
        var signal = new SignalInfo(250, [.. channels.Split(',').Select(name => new ChannelInfo(name))]);

        Assert.Null(StartModel.For(options, signal));
    }

    private static double Accuracy(CalibrationOptions options, Take take)
    {
        using Model model = Model.FromBytes(StartModel.For(options, take.Signal)!);
        return Evaluator.Evaluate([take.Open()], model.Description, model.CreateClassifier()).Accuracy;
    }
}
