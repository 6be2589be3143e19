using Bci.Calibration;
using Bci.Calibration.Ica;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Bench;

/// <summary>Whitens and separates one signal, starting from its principal components.</summary>
internal static class IcaBenchmark
{
    /// <param name="arguments">A file of floats [sample, channel], the channel count, the method, its tolerance and its most iterations.</param>
    public static object Run(string[] arguments)
    {
        float[] samples = Measure.ReadFloats(arguments[0]);
        (int channels, double tolerance, int most) = (
            int.Parse(arguments[1], null),
            double.Parse(arguments[3], null),
            int.Parse(arguments[4], null)
        );
        Separation separation = null!;
        WhitenedSignal signal = null!;
        double seconds = Measure.CpuSeconds(2, () =>
        {
            signal = new WhitenedSignal(samples, channels, maxComponents: null);
            Matrix<double> start = CreateMatrix.DenseIdentity<double>(signal.Components);
            separation = arguments[2] switch
            {
                "picard" or "picard-o" => new Picard(arguments[2] == "picard-o", tolerance, most).Separate(
                    signal,
                    start,
                    new FitContext()
                ),
                "fastica" => new FastIca(tolerance, most).Separate(signal, start, new FitContext()),
                "infomax" or "extended-infomax" => new Infomax(arguments[2] != "infomax", tolerance, most).Separate(
                    signal,
                    new FitContext()
                ),
                _ => IcaMethods.Find(arguments[2]).Separate(signal, new FitContext()),
            };
        });
        return new
        {
            seconds,
            separation.Iterations,
            separation.Converged,
            Unmixing = (separation.Unmixing * signal.Whitening).ToRowArrays(),
        };
    }
}
