using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Stages;
using Bci.Runtime.Simulation;

namespace Bci.Calibration.Tests.Pipelines;

public class AdaptationTests
{
    [Theory]
    [InlineData("auto"), InlineData("tangent+lr"), InlineData("orica+psd+lr"), InlineData("laplacian+logvar+lr+bias")]
    public void Decode_FiveMinutesOfRest_DoesNotDriftIntoCommands(string pipeline)
    {
        List<Decision> decisions = Takes.Calibrated(pipeline).Decode(Take.Scripted(11, (Imagery.Rest, 300)));

        // Two a minute are 10 in all; 16 is the 97th percentile of such a Poisson count.
        Assert.InRange(decisions.Count(decision => decision.Command >= 0), 0, 16);
        Assert.InRange(
            ActiveShare(decisions.Between(240, 300), 0) + ActiveShare(decisions.Between(240, 300), 1),
            0,
            0.1
        );
    }

    [Theory]
    [InlineData("auto"), InlineData("tangent+lr"), InlineData("orica+psd+lr"), InlineData("laplacian+logvar+lr+bias")]
    public void Decode_OneClassHeldFor30Seconds_DoesNotFade(string pipeline)
    {
        List<Decision> decisions = Takes
            .Calibrated(pipeline)
            .Decode(Take.Scripted(12, (Imagery.Rest, 15), (Imagery.Left, 30), (Imagery.Rest, 15)));

        Assert.InRange(ActiveShare(decisions.Between(35, 45), 0), 0.7, 1);
        Assert.InRange(ActiveShare(decisions.Between(48, 60), 1), 0, 0.15);
    }

    [Fact]
    public void Decode_OtherGainsTheNextDay_WorksAfterAMinuteOnlyWithAdaptation()
    {
        int c3 = Takes.Test.IndexOf("C3");
        int c4 = Takes.Test.IndexOf("C4");
        Take today = Takes.Test.With(
            (sample, _) =>
            {
                System.Numerics.Tensors.TensorPrimitives.Multiply(sample, 1.5f, sample);
                sample[c3] *= 3;
                sample[c4] *= 0.9f;
            }
        );
        today = today with { Markers = [.. today.Markers.Where(marker => marker.Sample > 60 * Take.RateHz)] };

        Assert.InRange(Takes.Calibrated("psd+lr").Score(today).Accuracy, 0, 0.85);
        Assert.InRange(Takes.Calibrated("auto").Score(today).Accuracy, 0.9, 1);
        Assert.InRange(Takes.Calibrated("auto").Score(today).HitRate, 0.6, 1);
    }

    [Fact]
    public void Cleaner_BlinksAndMuscleBursts_AreMostlyRemovedAndTheRestIsKept()
    {
        var cleaner = (CleanerSpec)Takes.Calibrated("clean+auto").Description.Chain.Stages[1];
        Take calm = Take.Scripted(13, (Imagery.Rest, 40));
        Take noisy = calm.With(
            (sample, n) =>
            {
                // A second of 35 Hz on two electrodes every five.
                float burst = n / Take.RateHz % 5 == 4 ? 150 * MathF.Sin(2 * MathF.PI * 35 * n / Take.RateHz) : 0;
                sample[4] += burst;
                sample[5] += 0.6f * burst;
            }
        );
        Take blinking = calm.With(
            (sample, n) =>
            {
                float blink = n % 1000 is >= 900 and < 975
                    ? 300 * MathF.Pow(MathF.Sin(MathF.PI * ((n % 1000) - 900) / 75), 2)
                    : 0;
                sample[calm.IndexOf("Fp1")] += blink;
                sample[calm.IndexOf("Fp2")] += blink;
            }
        );
        var rhythms = new BandPassSpec(8, 24);

        Assert.InRange(
            Distance(Through(noisy, cleaner), Through(calm, cleaner)) / Distance(Through(noisy), Through(calm)),
            0,
            0.4
        );
        Assert.InRange(
            Distance(Through(blinking, cleaner), Through(calm, cleaner)) / Distance(Through(blinking), Through(calm)),
            0,
            0.4
        );
        Assert.InRange(
            Distance(Through(calm, cleaner, rhythms), Through(calm, rhythms))
                / System.Numerics.Tensors.TensorPrimitives.Norm<float>(Through(calm, rhythms)),
            0,
            0.2
        );
    }

    private static float Distance(float[] a, float[] b) =>
        System.Numerics.Tensors.TensorPrimitives.Distance<float>(a, b);

    private static float[] Through(Take take, params StageSpec[] stages)
    {
        var frontEnd = new FrontEnd([.. take.Signal.Channels.Select(channel => channel.Name)], take.Signal, "take");
        var chain = new FeatureChain(new ChainSpec(1, stages, []), take.Width);
        List<float> output = [];
        for (ReadOnlySpan<float> samples = take.Samples; frontEnd.TryNextHop(ref samples); )
        {
            output.AddRange(chain.Push(frontEnd.Samples, frontEnd.Faulty, frontEnd.Dead));
        }

        return [.. output];
    }

    private static double ActiveShare(Decision[] decisions, int label) =>
        decisions.Average(decision => decision.ClassIndex == label ? 1.0 : 0);
}
