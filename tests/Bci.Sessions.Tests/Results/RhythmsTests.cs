using Bci.Core;
using Bci.Sessions.Results;
using MathNet.Numerics.Distributions;

namespace Bci.Sessions.Tests.Results;

public class RhythmsTests
{
    private const int RateHz = 128;

    private static readonly ClassCue[] Hands = [new("left", "left"), new("right", "right")];

    [Theory]
    [InlineData(2), InlineData(1)]
    public void Measure_RhythmHalvedOppositeTheHand_FindsAQuarterOfThePower(int hands)
    {
        Rhythms found = RhythmMeter.Measure([Planted(trialSeconds: 8)], Hands[..hands]);

        // Half the amplitude is −75% and 6.02 dB. The noise in the band fills in a little of it.
        Assert.Equal(-75, found.ErdPercent!.Value, tolerance: 1.5);
        Assert.Equal(6.02, found.LateralityDb!.Value, tolerance: 0.25);
        Assert.Equal(hands == 2, found.Separation?.Value > 10);
    }

    [Fact]
    public void Measure_TrialsWithoutRestBetween_GivesLateralityButNoErd()
    {
        Rhythms found = RhythmMeter.Measure([Planted(trialSeconds: 4)], Hands);

        Assert.Null(found.ErdPercent);
        Assert.Equal(6.02, found.LateralityDb!.Value, tolerance: 0.25);
    }

    [Theory]
    [InlineData(0, 10), InlineData(0, 60), InlineData(1.5, 10), InlineData(1.5, 60)]
    public void Separation_PlantedDistance_IsUnbiasedForFewTrialsAndMany(double distance, int trialsPerClass)
    {
        var random = new Random(5);
        Separation[] days = [.. Enumerable.Range(0, 1000).Select(_ => Separation.Of([Class(0), Class(distance)])!)];

        // Three standard errors of the worst case. Without the correction, ten trials a class would add 2.0 and more.
        Assert.Equal(distance * distance, days.Average(day => day.Value * Math.Abs(day.Value)), tolerance: 0.25);
        if (distance == 0)
        {
            Assert.InRange(days.Count(day => day.Value > day.Noise), 30, 72);
        }

        double[][] Class(double shift) => [.. Enumerable.Range(0, trialsPerClass).Select(_ => Trial(shift))];

        double[] Trial(double shift)
        {
            double[] features = new double[6];
            Normal.Samples(random, features, 0, 1);
            features[0] += shift;

            // A mixture of the features must change nothing.
            features[1] += 3 * features[0];
            return features;
        }
    }

    /// <summary>
    /// An 11 Hz rhythm, three times as large at C4 as at C3, that halves for 4 s opposite the cued hand.
    /// </summary>
    private static MemoryRecording Planted(int trialSeconds)
    {
        const int Trials = 20;
        const int LeadSamples = 5 * RateHz;
        var random = new Random(1);
        double[] amplitudes = [10, 10, 30];
        float[] samples = new float[(LeadSamples + (Trials * trialSeconds * RateHz)) * 3];
        for (int i = 0; i < samples.Length; i++)
        {
            (int trial, int since) = Math.DivRem((i / 3) - LeadSamples, trialSeconds * RateHz);
            bool isOpposite = i % 3 == (trial % 2 == 0 ? 2 : 0);
            double gain = since is >= 0 and < 4 * RateHz && isOpposite ? 0.5 : 1;
            double phase = (2 * Math.PI * 11 * (i / 3) / RateHz) + (i % 3);
            samples[i] = (float)((gain * amplitudes[i % 3] * Math.Sin(phase)) + Normal.Sample(random, 0, 0.8));
        }

        Marker[] cues =
        [
            .. Enumerable
                .Range(0, Trials)
                .Select(trial => new Marker(LeadSamples + (trial * trialSeconds * RateHz), Hands[trial % 2].Cue)),
        ];
        return new MemoryRecording("planted", SignalInfo.Eeg(RateHz, "C3", "Cz", "C4"), samples, cues);
    }
}
