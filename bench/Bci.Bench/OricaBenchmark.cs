using System.Diagnostics;
using Bci.Core.Stages;

namespace Bci.Bench;

/// <summary>ORICA alone at full rank. Arguments: a file of samples, and its channels.</summary>
internal static class OricaBenchmark
{
    private const int Rounds = 20;

    public static object Run(string[] args)
    {
        float[] samples = Measure.ReadFloats(args[0]);
        int channels = int.Parse(args[1], null);
        int blocks = samples.Length / (8 * channels);
        float[] unmixing = new float[channels * channels];
        double seconds = Fastest(() =>
        {
            var orica = new Orica(OricaSpec.Warm(channels), channels);
            for (int block = 0; block < blocks; block++)
            {
                orica.Unmix(samples.AsSpan(block * 8 * channels, 8 * channels));
            }

            orica.GetUnmixing(unmixing);
        });
        return new { MicrosecondsPerBlock = 1e6 * seconds / blocks, Unmixing = unmixing };
    }

    private static double Fastest(Action work)
    {
        double least = double.PositiveInfinity;
        for (int round = 0; round < Rounds; round++)
        {
            Thread.Sleep(20);
            long start = Stopwatch.GetTimestamp();
            work();
            least = Math.Min(least, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return least;
    }
}
