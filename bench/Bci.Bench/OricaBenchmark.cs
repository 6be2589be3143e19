using System.Diagnostics;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Stages;

namespace Bci.Bench;

/// <summary>
/// ORICA alone at full rank, and this core's peak rate of fused multiply-adds. Arguments: a file of samples, and its
/// channels.
/// </summary>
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
        return new
        {
            MicrosecondsPerBlock = 1e6 * seconds / blocks,
            PeakGflops = 2e-9 * Chains.Count * Chains.Steps * Math.Max(1, Simd.WidthBits / 32) / Fastest(Peak),
            Unmixing = unmixing,
        };
    }

    private static void Peak()
    {
        var chains = default(Chains);
        Simd.Run<float, Chains>(ref chains, 0, Math.Max(1, Simd.WidthBits / 32));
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

    // Independent chains in registers, enough to hide the latency of both pipes.
    private struct Chains : IColumnKernel<float>
    {
        public const int Count = 12;
        public const int Steps = 200_000;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public readonly unsafe int Run<TLanes, TVector>(int first, int end)
            where TLanes : ILanes<TVector, float>
            where TVector : struct
        {
            float* memory = stackalloc float[32];
            TVector x = TLanes.Load(memory);
            TVector a = TLanes.Load(memory + 1);
            TVector b = TLanes.Load(memory + 2);
            TVector c = TLanes.Load(memory + 3);
            TVector d = TLanes.Load(memory + 4);
            TVector e = TLanes.Load(memory + 5);
            TVector f = TLanes.Load(memory + 6);
            TVector g = TLanes.Load(memory + 7);
            TVector h = TLanes.Load(memory + 8);
            TVector i = TLanes.Load(memory + 9);
            TVector j = TLanes.Load(memory + 10);
            TVector k = TLanes.Load(memory + 11);
            TVector l = TLanes.Load(memory + 12);
            for (int step = 0; step < Steps; step++)
            {
                a = TLanes.MultiplyAdd(x, x, a);
                b = TLanes.MultiplyAdd(x, x, b);
                c = TLanes.MultiplyAdd(x, x, c);
                d = TLanes.MultiplyAdd(x, x, d);
                e = TLanes.MultiplyAdd(x, x, e);
                f = TLanes.MultiplyAdd(x, x, f);
                g = TLanes.MultiplyAdd(x, x, g);
                h = TLanes.MultiplyAdd(x, x, h);
                i = TLanes.MultiplyAdd(x, x, i);
                j = TLanes.MultiplyAdd(x, x, j);
                k = TLanes.MultiplyAdd(x, x, k);
                l = TLanes.MultiplyAdd(x, x, l);
            }

            TLanes.Store(
                TLanes.MultiplyAdd(
                    TLanes.MultiplyAdd(a, b, c),
                    TLanes.MultiplyAdd(d, e, f),
                    TLanes.MultiplyAdd(TLanes.MultiplyAdd(g, h, i), TLanes.MultiplyAdd(j, k, l), x)
                ),
                memory
            );
            return end;
        }
    }
}
