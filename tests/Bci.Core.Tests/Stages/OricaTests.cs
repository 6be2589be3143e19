using Bci.Core.Numerics;
using Bci.Core.Stages;

namespace Bci.Core.Tests.Stages;

public class OricaTests
{
    private const int Minute = 60 * 128;

    [Theory]
    [InlineData(0, 10.0), InlineData(2, 10.0), InlineData(0, 1e-5)] // The last is in volts.
    public void Unmix_ColdStart_SeparatesEightPlantedSources(int subGaussian, double scale)
    {
        var orica = new Orica(new OricaSpec(SubGaussianSources: subGaussian), 8);
        double[,] mixing = Mixing(8, seed: 1, scale);

        Feed(orica, Mixture(mixing, 8 * Minute, subGaussian));

        Assert.InRange(Amari(orica, mixing), 0, 0.05);
    }

    [Fact]
    public void Unmix_MixingChanges_Recovers()
    {
        var orica = new Orica(new OricaSpec(MemorySeconds: 20), 8);
        double[,] before = Mixing(8, seed: 1);
        double[,] after = Mixing(8, seed: 2);
        Feed(orica, Mixture(before, 4 * Minute));
        Assert.InRange(Amari(orica, after), 0.2, 1);

        Feed(orica, Mixture(after, 10 * Minute));

        Assert.InRange(Amari(orica, after), 0, 0.05);
    }

    [Theory]
    [InlineData(float.NaN), InlineData(float.PositiveInfinity), InlineData(5000)]
    public void Unmix_TwelveWildSamples_LeaveTheSeparationAlone(float value)
    {
        var orica = new Orica(new OricaSpec(), 8);
        double[,] mixing = Mixing(8, seed: 1);
        float[] samples = Mixture(mixing, 5 * Minute);
        for (int n = 0; n < 12; n++)
        {
            samples[^(8 * (100 + n))] = value;
        }

        Feed(orica, samples);

        Assert.InRange(Amari(orica, mixing), 0, 0.05);
    }

    [Theory]
    [InlineData(8, true), InlineData(8, false), InlineData(64, true)]
    public void Unmix_RankDeficientInput_StaysBoundedAndWhite(int channels, bool averageReference)
    {
        var orica = new Orica(new OricaSpec(MemorySeconds: 10), channels);
        float[] samples = [.. Mixture(Mixing(channels, seed: 3), 4 * Minute).Chunk(channels).SelectMany(LoseOneRank)];
        IEnumerable<float> LoseOneRank(float[] sample)
        {
            float mean = sample.Average();
            return averageReference ? sample.Select(value => value - mean) : sample.Select(FlattenThird);
        }

        static float FlattenThird(float value, int channel) => channel == 2 ? 0 : value;

        float[] last = Feed(orica, samples)[^(1000 * channels)..];

        float[] unmixing = new float[channels * channels];
        orica.GetUnmixing(unmixing);
        Assert.InRange(unmixing.Max(Math.Abs), 0, 10);
        Assert.InRange(last.Average(value => value * value), 0.7, 1.3);
    }

    // From 40 channels on, most blocks are orthogonalised by a step of low rank.
    [Fact]
    public void Unmix_ManyChannels_SeparatesThemAndKeepsTheRotationOrthogonal()
    {
        const int Size = 48;
        var orica = new Orica(new OricaSpec(), Size);
        double[,] mixing = Mixing(Size, seed: 1);
        float[] gram = new float[Size * Size];

        // It stops one block before a checkpoint, where the most error has gathered.
        Feed(orica, Mixture(mixing, (12 * Minute) - 8));

        float[] rotation = ((OricaSpec)orica.Snapshot()).Rotation!;
        Kernels.MultiplyTransposed<float>(rotation, rotation, gram, Size, Size, Size);
        Assert.Equal(Kernels.Identity<float>(Size), gram, (x, y) => Math.Abs(x - y) < 2e-4);
        Assert.InRange(Amari(orica, mixing), 0, 0.05);
    }

    private static float[] Feed(Orica orica, float[] samples) =>
        [.. samples.Chunk(8 * orica.OutputChannels).SelectMany(block => orica.Unmix(block).ToArray())];

    private static double[,] Mixing(int size, int seed, double scale = 10)
    {
        var random = new Random(seed);
        double[,] mixing = new double[size, size];
        for (int i = 0; i < mixing.Length; i++)
        {
            mixing[i / size, i % size] = scale * (random.Gaussian() + (i % (size + 1) == 0 ? 2 : 0));
        }

        return mixing;
    }

    // Uniform sources are sub-Gaussian and Laplacian ones super-Gaussian.
    private static float[] Mixture(double[,] mixing, int samples, int subGaussian = 0)
    {
        var random = new Random(7);
        int size = mixing.GetLength(0);
        float[] sources =
        [
            .. Enumerable
                .Range(0, samples * size)
                .Select(i =>
                    (float)(
                        i % size < subGaussian
                            ? (4 * random.NextDouble()) - 2
                            : Math.Log(random.NextDouble() / random.NextDouble())
                    )
                ),
        ];
        float[] mixed = new float[sources.Length];
        Kernels.Multiply<float>(sources, SpatialFilterSpec.From(mixing).Weights, mixed, samples, size, size);
        return mixed;
    }

    private static double Amari(Orica orica, double[,] mixing)
    {
        int size = orica.OutputChannels;
        float[] transposed = new float[size * size];
        orica.GetUnmixing(transposed);
        double[,] unmixing = new double[size, size];
        for (int i = 0; i < transposed.Length; i++)
        {
            unmixing[i % size, i / size] = transposed[i];
        }

        return TestSignals.AmariIndex(unmixing, mixing);
    }
}
