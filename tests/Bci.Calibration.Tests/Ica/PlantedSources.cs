namespace Bci.Calibration.Tests.Ica;

/// <summary>Independent sources behind a known mixing matrix.</summary>
/// <param name="Samples">[sample, channel].</param>
/// <param name="Mixing">[channel, source].</param>
internal sealed record PlantedSources(float[] Samples, double[,] Mixing)
{
    public int Channels => Mixing.GetLength(0);

    /// <param name="kinds">
    /// A letter a source: L is Laplace (super-Gaussian), U uniform (sub-Gaussian), and R a Gaussian rhythm at a
    /// frequency of its own.
    /// </param>
    public static PlantedSources Mix(string kinds, int channels, int samples = 12_000, int seed = 1)
    {
        var random = new Random(seed);
        double[][] sources =
        [
            .. kinds.Select((kind, index) => Source(kind, Math.PI * (index + 1) / (kinds.Length + 2), samples, random)),
        ];
        double[,] mixing = new double[channels, kinds.Length];
        for (int i = 0; i < mixing.Length; i++)
        {
            mixing[i / kinds.Length, i % kinds.Length] = 10 * random.Gaussian();
        }

        return new PlantedSources(
            [
                .. Enumerable
                    .Range(0, samples * channels)
                    .Select(i =>
                        (float)
                            Enumerable
                                .Range(0, kinds.Length)
                                .Sum(k => mixing[i % channels, k] * sources[k][i / channels])
                    ),
            ],
            mixing
        );
    }

    private static double[] Source(char kind, double radiansPerSample, int samples, Random random)
    {
        double[] source = new double[samples];
        for (int t = 2; t < samples; t++)
        {
            source[t] = kind switch
            {
                'L' => Math.Log((1 - random.NextDouble()) / (1 - random.NextDouble())),
                'U' => (4 * random.NextDouble()) - 2,
                _ => (1.8 * Math.Cos(radiansPerSample) * source[t - 1]) - (0.81 * source[t - 2]) + random.Gaussian(),
            };
        }

        return source;
    }
}
