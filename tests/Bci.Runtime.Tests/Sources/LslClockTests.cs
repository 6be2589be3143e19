using Bci.Core;
using Bci.Runtime.Lsl;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Tests.Pipeline;
using Bci.Runtime.Timing;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Sources;

/// <summary>Senders whose timestamps are wrong, each on a real outlet.</summary>
public class LslClockTests
{
    private readonly string _name = UniqueName();

    [LslTheory]
    // On one clock a cue is exact; otherwise it is as good as the quickest arrival.
    [InlineData(0, 0), InlineData(1.8e9, 20)]
    public void Cue_ThatArrivesBeforeItsEeg_LandsOnItsSample(double eegClockOffset, int toleranceSamples)
    {
        float[] signal = LeftHand(3);
        using var cues = LslOutlet.ForMarkers($"{_name}-Markers", "Markers", $"bci:{_name}");
        using var amplifier = new TestAmplifier(_name).Send(signal, stamp: (_, seconds) => seconds + eegClockOffset);
        using var rig = new Rig($"lsl:name={_name}", $"{_name}-Markers");
        Await(() => cues.HasConsumers, "the marker inlet");
        cues.Push("left", amplifier.StartSeconds + 2.5);
        rig.AwaitSamples(3 * RateHz);
        (RunSummary summary, float[] samples, Marker[] markers) = rig.Finish();

        Assert.Equal(signal, samples);
        Assert.InRange(
            markers.Single(marker => marker.Label == "left").Sample,
            500 - toleranceSamples,
            500 + toleranceSamples
        );
        Assert.Equal(
            eegClockOffset > 0,
            summary.Warnings.Any(warning => warning.Contains("Unix time", StringComparison.Ordinal))
        );
    }

    [LslFact]
    public void Stamps_ThatStepBack30Seconds_AreToldAndKeepSamplesAndCues()
    {
        float[] signal = LeftHand(3);
        using var cues = LslOutlet.ForMarkers($"{_name}-Markers", "Markers", $"bci:{_name}");
        using var amplifier = new TestAmplifier(_name).Send(signal, stamp: (n, seconds) =>
            n < 300 ? seconds : seconds - 30
        );
        using var rig = new Rig($"lsl:name={_name}", $"{_name}-Markers");
        rig.AwaitTold("back by 30.0 s");
        Await(() => cues.HasConsumers, "the marker inlet");
        cues.Push("left", amplifier.StartSeconds + 2.5);
        rig.AwaitSamples(3 * RateHz);
        (_, float[] samples, Marker[] markers) = rig.Finish();

        Assert.Equal(signal, samples);
        Assert.Equal(300, markers.Single(marker => marker.IsGap).Sample);
        Assert.InRange(markers.Single(marker => marker.Label == "left").Sample, 480, 520);
    }

    [LslFact]
    public void Stamps_InBursts_GiveNoGap()
    {
        float[] signal = LeftHand(4.5);
        using var amplifier = new TestAmplifier(_name).Send(signal, chunk: 30, stamp: (_, _) => Clock.NowSeconds);
        using var rig = new Rig($"lsl:name={_name}");
        rig.AwaitSamples(900);
        (RunSummary summary, float[] samples, _) = rig.Finish();

        Assert.Equal(signal, samples);
        Assert.Equal(0, summary.Gaps);
        Assert.Contains(rig.Decisions, decision => decision.ClassIndex == 0);
    }

    [LslTheory]
    [InlineData(false), InlineData(true)]
    public void Stream_ThatDeclares200AndDelivers110_GivesNoCommand(bool stampsFollowTheDeclaredRate)
    {
        float[] signal = LeftHand(3);
        using var amplifier = new TestAmplifier(_name).Send(signal, trueHz: 110, stamp: (n, seconds) =>
            stampsFollowTheDeclaredRate ? seconds - (n / 110.0) + (n / 200.0) : seconds
        );
        using var rig = new Rig($"lsl:name={_name}");
        rig.AwaitTold("declares 200 Hz but delivers about");
        rig.AwaitSamples(3 * RateHz);
        (RunSummary summary, float[] samples, _) = rig.Finish();

        Assert.Equal(signal, samples);
        Assert.Equal(0, summary.Gaps);
        Assert.Equal(110, summary.MeasuredRateHz, tolerance: 15);
        Assert.Contains(rig.Decisions, decision => decision.State == DecisionState.Artifact);
        Assert.DoesNotContain(rig.Decisions, decision => decision.State == DecisionState.Active);
    }
}
