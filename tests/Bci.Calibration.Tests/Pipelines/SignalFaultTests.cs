using Bci.Core;
using Bci.Core.Scoring;

namespace Bci.Calibration.Tests.Pipelines;

/// <summary>After a fault the decoder stays finite and useful, and a spoiled window is never a command.</summary>
public class SignalFaultTests
{
    // In the middle of the third trial, when a command is on.
    private const double FaultSeconds = 21.5;
    private const int Fault = (int)(FaultSeconds * Take.RateHz);

    public static TheoryData<string, string> Cases
    {
        get
        {
            TheoryData<string, string> cases = [];
            foreach (
                string fault in new[]
                {
                    "average reference",
                    "zero channel",
                    "offset",
                    "dying channel",
                    "NaN",
                    "pop",
                    "step",
                }
            )
            {
                cases.Add("orica+psd+lr", fault);
                cases.Add("auto", fault);
            }

            return cases;
        }
    }

    [Theory, MemberData(nameof(Cases))]
    public void Decode_Fault_SpoilsOnlyItsOwnWindows(string pipeline, string fault)
    {
        CalibrationResult result = Takes.Calibrated(pipeline);
        int channel = Takes.Test.IndexOf(result.Description.Channels[0]);
        Take faulty =
            fault == "average reference"
                ? Takes.Test.AverageReferenced()
                : Takes.Test.With(
                    (sample, n) =>
                        sample[channel] = fault switch
                        {
                            "zero channel" => 0,
                            "offset" => sample[channel] + 50_000,
                            "dying channel" when n >= Fault => 0,
                            "NaN" when n is >= Fault and < Fault + 12 => float.NaN,
                            "pop" when n is >= Fault and < Fault + 3 => sample[channel] + 5000,
                            "step" when n >= Fault => sample[channel] + 50_000,
                            _ => sample[channel],
                        }
                );

        List<Decision> decisions = result.Decode(faulty);

        Assert.All(decisions, decision => Assert.InRange(decision.Probabilities[0], 0, 1));
        Assert.InRange(result.Score(faulty).Accuracy, 0.87, 1);
        Assert.InRange(
            result.Score(faulty).HitRate,
            fault.EndsWith("channel", StringComparison.Ordinal) ? 0.4 : 0.7,
            1
        );
        if (fault is "NaN" or "pop" or "step" or "dying channel")
        {
            // A dying channel shows only once a whole hop is flat.
            Decision[] spoiled = decisions.Between(
                FaultSeconds + (fault == "dying channel" ? 0.13 : 1.0 / Take.RateHz),
                FaultSeconds + result.Description.WindowSeconds + 0.25
            );
            Assert.Contains(result.Decode(Takes.Test).Between(FaultSeconds, FaultSeconds + 1), decision =>
                decision.State == DecisionState.Active
            );
            Assert.All(spoiled, decision => Assert.Equal(DecisionState.Artifact, decision.State));
        }
    }

    [Theory]
    [InlineData("Cz", true), InlineData("C3", false)]
    public void Decode_OneOfThreeChannelsDead_GivesCommandsUnlessItIsAHandArea(string dead, bool commands)
    {
        CalibrationResult result = Takes.Training.Calibrate(
            new(Takes.Hands) { Pipeline = "orica+psd+lr", Channels = ["C3", "Cz", "C4"] }
        );

        Scorecard scores = result.Score(Takes.Test.With((sample, _) => sample[Takes.Test.IndexOf(dead)] = 0));

        Assert.InRange(scores.HitRate, commands ? 0.4 : 0, commands ? 1 : 0);
        Assert.InRange(scores.WrongCommandRate, 0, 0.1);
    }

    [Fact]
    public void Calibrate_TwoSourcesOnManyElectrodes_IsNoFault()
    {
        Take TwoSources(Take take) =>
            take.With(
                (sample, _) =>
                {
                    float left = sample[0];
                    float right = sample[1];
                    for (int i = 0; i < 16; i++)
                    {
                        sample[i] = (left * MathF.Cos(i)) + (right * MathF.Sin(i));
                    }
                }
            );

        Assert.InRange(
            TwoSources(Takes.Training).Calibrate(new(Takes.Hands)).Score(TwoSources(Takes.Test)).HitRate,
            0.5,
            1
        );
    }

    [Theory]
    [InlineData(0), InlineData(1e-6), InlineData(1000), InlineData(float.NaN)]
    public void Decode_FlatOrInTheWrongUnit_NeverGivesACommand(float gain)
    {
        Take scaled = Takes.Test.With(
            (sample, _) => System.Numerics.Tensors.TensorPrimitives.Multiply(sample, gain, sample)
        );

        Assert.All(Takes.Calibrated("psd+lr").Decode(scaled), decision =>
            Assert.True(decision.State is DecisionState.Settling or DecisionState.Artifact)
        );
    }

    [Theory]
    [InlineData("orica+psd+lr"), InlineData("auto")]
    public void Calibrate_InVoltsWithEveryFault_LeavesOutTheDeadChannelAndWorks(string pipeline)
    {
        int dead = Takes.Training.IndexOf("Cz");
        Take Spoil(Take take) =>
            take.With(
                (sample, n) =>
                {
                    sample[dead] = 0;
                    sample[0] = sample[0] + 50_000 + (n == 9000 ? 5000 : 0);
                    sample[1] = n / 12 == 1000 ? float.NaN : sample[1];
                    System.Numerics.Tensors.TensorPrimitives.Multiply(sample, 1e-6f, sample);
                }
            );

        CalibrationResult result = Spoil(Takes.Training).Calibrate(new(Takes.Hands) { Pipeline = pipeline });

        Assert.Contains(result.Warnings, warning =>
            warning.StartsWith("Channel Cz is left out: it is flat", StringComparison.Ordinal)
        );
        Assert.InRange(result.Score(Spoil(Takes.Test)).Accuracy, 0.87, 1);
    }
}
