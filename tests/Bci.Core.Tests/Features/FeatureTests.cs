using Bci.Core.Features;

namespace Bci.Core.Tests.Features;

public class FeatureTests
{
    [Fact]
    public void BandPower_TwoSines_PutsEachPowerInItsBand()
    {
        float[] signal =
        [
            .. TestSignals.Sine(10, 20, 128, 256).Zip(TestSignals.Sine(20, 4, 128, 256), (mu, beta) => mu + beta),
        ];

        // A sine's power is A²/2. Both lie on bins, so only float rounding remains.
        Assert.Equal([200, 8], Compute(new BandPowerSpec([Band.Mu, Band.Beta]), signal, 1).Select(MathF.Exp), (a, b) =>
            Math.Abs(a - b) < 0.01
        );
    }

    [Fact]
    public void LogVariance_Sine_IsHalfItsSquaredAmplitude() =>
        Assert.Equal(Math.Log(200), Compute(new LogVarianceSpec(), TestSignals.Sine(10, 20, 128, 256), 1)[0], 1e-4);

    [Fact]
    public void Tangent_KnownCovariance_IsItsLogarithm()
    {
        // [[5, 3], [3, 5]] has the eigenvalues 8 and 2, along (1, 1) and (1, −1).
        double large = Math.Log((0.9 * 8) + 0.1);
        double small = Math.Log((0.9 * 2) + 0.1);

        Assert.Equal(
            [(float)(large + small) / 2, (float)((large - small) / Math.Sqrt(2)), (float)(large + small) / 2],
            Compute(new TangentSpec(0.1), Correlated(), 2),
            (a, b) => Math.Abs(a - b) < 2e-3
        );
    }

    [Theory]
    [InlineData(1), InlineData(0.1), InlineData(0.01)]
    public void Tangent_SignalThatFillsTheMedianAge_HasHalfItsPower(double oldestWeight)
    {
        var spec = new TangentSpec(0.001) { OldestWeight = oldestWeight };
        int newest = (int)Math.Round(128 * spec.MedianAge());
        float[] signal = [.. Enumerable.Range(0, 256).Select(n => n < 256 - newest ? 0f : 1f)];

        // The age is rounded to a sample, which holds 2% of the weight at most.
        Assert.Equal(0.5, Math.Exp(Compute(spec, signal, 1)[0]), tolerance: 0.01);
    }

    [Fact]
    public void Tangent_WeightedWindow_ForgetsABurstThatHasLeftIt()
    {
        var spec = new TangentSpec(0.1) { OldestWeight = 0.01 };
        float[] withBurst = Correlated();
        withBurst.AsSpan(0, 2 * 128).Fill(1e6f);

        Assert.Equal(Compute(spec, Correlated(), 2), Compute(spec, withBurst, 2));
    }

    [Fact]
    public void RiemannDistance_ToAMultipleOfTheIdentity_HasTheClosedForm()
    {
        float[] distances = Compute(
            new RiemannDistanceSpec(
                0.1,
                [
                    [0.5f, 0, 0, 0.5f],
                ],
                LargestEigenvalue: 4
            ),
            Correlated(),
            2
        );

        Assert.Equal(Math.Pow(Math.Log(7.3 / 4), 2) + Math.Pow(Math.Log(1.9 / 4), 2), distances[0], 5e-3);
    }

    private static float[] Correlated() =>
        [
            .. TestSignals
                .Sine(10, Math.Sqrt(8), 128, 256)
                .Zip(TestSignals.Sine(20, Math.Sqrt(2), 128, 256))
                .SelectMany(pair => new[] { pair.First + pair.Second, pair.First - pair.Second }),
        ];

    private static float[] Compute(FeatureSpec spec, float[] signal, int channels)
    {
        FeatureExtractor extractor = spec.Create(channels, windowHops: 16);
        foreach (float[] hop in signal.Chunk(8 * channels))
        {
            extractor.Push(hop);
        }

        float[] features = new float[extractor.Count];
        extractor.Compute(features);
        return features;
    }
}
