using System.Runtime.InteropServices;

namespace Bci.Bench;

internal static class Measure
{
    /// <summary>
    /// The least processor time of several runs, all threads included. Unlike the clock, it hardly depends on what else
    /// the machine does.
    /// </summary>
    public static double CpuSeconds(int runs, Action work)
    {
        double least = double.PositiveInfinity;
        for (int run = 0; run < runs; run++)
        {
            TimeSpan before = Environment.CpuUsage.TotalTime;
            work();
            least = Math.Min(least, (Environment.CpuUsage.TotalTime - before).TotalSeconds);
        }

        return least;
    }

    /// <summary>A file of 32-bit floats, as NumPy's <c>tofile</c> writes it.</summary>
    public static float[] ReadFloats(string path) =>
        MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(path).AsSpan()).ToArray();
}
