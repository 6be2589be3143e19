namespace Bci.Testing;

/// <summary>Seeded signals, interleaved [sample, channel].</summary>
internal static class TestSignals
{
    public static double Gaussian(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    public static float[] Noise(int samples, int channels, int seed, double deviation = 10)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, samples * channels).Select(_ => (float)(deviation * random.Gaussian()))];
    }

    public static float[] Sine(double frequencyHz, double amplitude, double sampleRateHz, int samples) =>
        [
            .. Enumerable
                .Range(0, samples)
                .Select(n => (float)(amplitude * Math.Sin(2 * Math.PI * frequencyHz * n / sampleRateHz))),
        ];

    /// <summary>
    /// Amari's index of unmixing · mixing, scaled to 0 for a scaled permutation and 1 for no separation.
    /// </summary>
    public static double AmariIndex(double[,] unmixing, double[,] mixing)
    {
        int[] all = [.. Enumerable.Range(0, unmixing.GetLength(0))];
        double Gain(int i, int j) =>
            Math.Abs(Enumerable.Range(0, mixing.GetLength(0)).Sum(k => unmixing[i, k] * mixing[k, j]));
        double rows = all.Sum(i => (all.Sum(j => Gain(i, j)) / all.Max(j => Gain(i, j))) - 1);
        double columns = all.Sum(j => (all.Sum(i => Gain(i, j)) / all.Max(i => Gain(i, j))) - 1);
        return (rows + columns) / (2 * all.Length * (all.Length - 1));
    }
}
