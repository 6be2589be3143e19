using Bci.Bench.Faults;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Runtime;
using Bci.Runtime.Quality;
using Bci.Runtime.Simulation;

namespace Bci.Calibration.Tests.Guards;

/// <summary>
/// Faults planted in real EEG from 30 to 75 s. The benchmark `faults` does the same for every person.
/// </summary>
public class GuardTests
{
    private const double Start = 30;
    private const double End = 75;

    public static TheoryData<int, string> Faults
    {
        get
        {
            TheoryData<int, string> cases = [];
            foreach (string fault in PlantedFault.Kinds.Keys)
            {
                cases.Add(3, fault);
                cases.Add(15, fault);
                cases.Add(64, fault);
            }

            return cases;
        }
    }

    [SharedDataTheory, MemberData(nameof(Faults))]
    public void Decode_PlantedFault_AddsAtMostFourCommandsAndIsOverInFiveSeconds(int cap, string fault)
    {
        Take take = RealEeg.TestRun(cap);
        List<GuardedHop> clean = RealEeg.Model(cap).Watch(take);

        List<GuardedHop> hops = RealEeg.Model(cap).Watch(take.Planted(Start, End, PlantedFault.Kinds[fault]));

        Assert.InRange(hops.Commands(), 0, clean.Commands() + 4);
        Assert.Contains(hops.Between(End, End + 5), hop => hop.Decision.IsTrusted && hop.Noisy.Length == 0);
    }

    [SharedDataTheory]
    [InlineData(3), InlineData(15), InlineData(64)]
    public void Decode_CleanRun_IsTrustedAndDoesNotLean(int cap)
    {
        GuardedHop[] hops = RealEeg.Model(cap).Watch(RealEeg.TestRun(cap)).Between(3, 123);

        Assert.InRange(hops.Count(hop => !hop.Decision.IsTrusted || hop.Noisy.Length > 0), 0, hops.Length / 20);
        Assert.All(hops, hop => Assert.Equal(-1, hop.LeaningClass));
    }

    [SharedDataTheory]
    [InlineData(10, Start), InlineData(30, Start), InlineData(3000, Start), InlineData(10, 0), InlineData(3000, 0)]
    public void Decode_NoiseOnADenseCap_NamesThatChannelAloneAndGoesOn(double microvolts, double start)
    {
        Take take = RealEeg.TestRun(64).Planted(start, End, fault => fault.Noise("C4", microvolts));

        GuardedHop[] during = RealEeg.Model(64).Watch(take).Between(start + 5, End);

        Assert.InRange(during.Count(hop => hop.Noisy is ["C4"] && hop.Decision.IsTrusted), 0.9 * during.Length, 1e9);
    }

    [SharedDataTheory]
    [InlineData(3, "noise 10"), InlineData(3, "drift")]
    [InlineData(3, "freeze"), InlineData(15, "freeze"), InlineData(64, "freeze")]
    [InlineData(3, "cap off"), InlineData(15, "cap off"), InlineData(64, "cap off")]
    [InlineData(3, "cap off, quiet"), InlineData(15, "cap off, quiet"), InlineData(64, "cap off, quiet")]
    public void Decode_FaultThatCannotBeRepaired_IsAnArtifactThroughout(int cap, string fault)
    {
        Take take = RealEeg.TestRun(cap).Planted(Start, End, PlantedFault.Kinds[fault]);

        GuardedHop[] during = RealEeg.Model(cap).Watch(take).Between(Start + 0.5, End);

        Assert.All(during, hop => Assert.Equal(DecisionState.Artifact, hop.Decision.State));
    }

    [SharedDataFact]
    public void Decode_CapOffForMinutes_IsNeverTakenForTheNewNormal()
    {
        Take take = RealEeg.TestRun(64).Planted(10, 123, PlantedFault.Kinds["cap off"]);

        Assert.DoesNotContain(RealEeg.Model(64).Watch(take).Between(10.5, 123), hop => hop.Decision.IsTrusted);
    }

    [SharedDataFact]
    public void Decode_NewDayWithAnotherGainOnEachChannel_IsNoFault()
    {
        Take take = RealEeg
            .TestRun(64)
            .With(
                (sample, _) =>
                {
                    for (int channel = 0; channel < sample.Length; channel++)
                    {
                        sample[channel] *= 3 + MathF.Sin(channel);
                    }
                }
            );

        GuardedHop[] hops = RealEeg.Model(64).Watch(take).Between(30, 123);

        Assert.InRange(hops.Count(hop => !hop.Decision.IsTrusted || hop.Noisy.Length > 0), 0, hops.Length / 20);
    }

    [SharedDataTheory]
    [InlineData(3, 11), InlineData(64, 11), InlineData(3, 21), InlineData(64, 21)]
    public void Decode_StrongRhythmThatComesAndGoesUnderOneElectrode_IsNoFault(int cap, double frequencyHz)
    {
        Take clean = RealEeg.TestRun(cap);
        int c3 = ChannelNames.Locate(["C3"], clean.Signal, "")[0];
        Take take = clean.With(
            (sample, n) =>
            {
                double seconds = n / clean.Signal.SampleRateHz;
                double amplitude = 10 + (5 * Math.Sin(seconds));
                sample[c3] += (float)(amplitude * Math.Sin(Math.Tau * frequencyHz * seconds));
            }
        );

        GuardedHop[] hops = RealEeg.Model(cap).Watch(take).Between(30, 123);

        Assert.InRange(hops.Count(hop => !hop.Decision.IsTrusted || hop.Noisy.Length > 0), 0, hops.Length / 20);
    }

    [SharedDataFact]
    public void Decode_FaultInBlocksOfAnySize_DecidesAlike()
    {
        Take take = RealEeg.TestRun(64).Planted(10, 20, fault => fault.Noise("C4", 30));
        take = take.Planted(25, 30, fault => fault.Freeze(37));

        Assert.Equal(RealEeg.Model(64).Decode(take, 1000).Log(), RealEeg.Model(64).Decode(take, 7).Log());
    }

    [Fact]
    public void Decode_OneClassForAMinute_IsReportedAsALeanUntilItEnds()
    {
        Take take = Take.Scripted(12, (Imagery.Rest, 15), (Imagery.Right, 35), (Imagery.Rest, 100));

        List<GuardedHop> hops = Takes.Calibrated("psd+lr").Watch(take);

        Assert.Equal([-1, 1], hops.Select(hop => hop.LeaningClass).Distinct());
        Assert.Equal(-1, hops[^1].LeaningClass);
        Assert.All(hops, hop => Assert.Empty(hop.Noisy));
    }

    [SharedDataTheory]
    [InlineData(10), InlineData(15), InlineData(30)]
    public void Check_NoiseThatTheDecoderFinds_NamesThatChannelAlone(double microvolts)
    {
        Take take = RealEeg.Read("physionet/S001R01.edf").Planted(0, 61, fault => fault.Noise("C4", microvolts));

        ChannelQuality bad = Assert.Single(SignalCheck.Of(take.Open()).Bad);

        Assert.Equal(("C4", ChannelStatus.Noisy), (bad.Name.TrimEnd('.'), bad.Status));
    }

    [SharedDataFact]
    public void Check_FrozenAmplifier_SaysSo()
    {
        Take take = RealEeg.Read("physionet/S001R01.edf").Planted(5, 61, fault => fault.Freeze(16));

        Assert.All(SignalCheck.Of(take.Open()).Channels, channel => Assert.Contains("same samples", channel.Reason));
    }

    [SharedDataFact]
    public void Evaluate_NoisyChannel_WarnsOfIt()
    {
        Take take = RealEeg.TestRun(64).Planted(Start, End, fault => fault.Noise("C3", 30));
        using Model model = RealEeg.Model(64).Load();
        List<string> warnings = [];

        Evaluator.Evaluate([take.Open()], model.Description, model.CreateClassifier(), warnings: warnings);

        Assert.Single(warnings, warning => warning.Contains("channel C3 is noisy for 4", StringComparison.Ordinal));
    }

    [SharedDataFact]
    public void Calibrate_NoisyStretch_WarnsAndKeepsTheNoiseOutOfTheFit()
    {
        Take take = RealEeg.Read("physionet/S001R04.edf").Planted(Start, End, fault => fault.Noise("C4", 60));
        List<string> warnings = [];
        CalibrationOptions options = RealEeg.PhysioNet with { Channels = RealEeg.Model(64).Description.Channels };

        TrainingSet data = TrainingSetReader.Read([take.Open()], options, all => all, warnings, default);

        int c4 = data.Channels.ToList().IndexOf("C4");
        double Rms(int fromSeconds, int toSeconds)
        {
            Run.Step[] hops = data.Runs[0].Hops[(16 * fromSeconds)..(16 * toSeconds)];
            return Math.Sqrt(hops.Average(hop => Math.Pow(hop.Samples[c4] - hop.Samples[c4 + data.Channels.Count], 2)));
        }

        // Left in, the noise would make the differences between samples four times as large.
        Assert.InRange(Rms(35, 70) / Rms(80, 120), 0.7, 1.3);
        Assert.Contains(warnings, warning => warning.StartsWith("Channel C4 is noisy 3", StringComparison.Ordinal));
    }
}
