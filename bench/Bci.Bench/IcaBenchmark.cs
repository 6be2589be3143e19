using Bci.Calibration;
using Bci.Calibration.Ica;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Bench;

/// <summary>Whitens and separates one signal, starting from its principal components.</summary>
internal static class IcaBenchmark
{
    /// <param name="arguments">
    /// A file of floats [sample, channel], the channel count, the method, its tolerance and its most iterations.
    /// </param>
    public static object Run(string[] arguments)
    {
        float[] samples = Measure.ReadFloats(arguments[0]);
        int channels = int.Parse(arguments[1], null);
        double tolerance = double.Parse(arguments[3], null);
        int most = int.Parse(arguments[4], null);
        Separation separation = null!;
        WhitenedSignal signal = null!;
        double seconds = Measure.CpuSeconds(2, () =>
        {
            signal = new WhitenedSignal(samples, channels, maxComponents: null);
            separation = Separate(signal, arguments[2], tolerance, most);
        });
        return new
        {
            seconds,
            separation.Iterations,
            separation.Converged,
            Unmixing = (separation.Unmixing * signal.Whitening).ToRowArrays(),
        };
    }

    private static Separation Separate(WhitenedSignal signal, string method, double tolerance, int most)
    {
        Matrix<double> start = CreateMatrix.DenseIdentity<double>(signal.Components);
        var context = new FitContext();
        return method switch
        {
            "picard" or "picard-o" => new Picard(method == "picard-o", tolerance, most).Separate(
                signal,
                start,
                context
            ),
            "fastica" => new FastIca(tolerance, most).Separate(signal, start, context),
            "infomax" or "extended-infomax" => new Infomax(method != "infomax", tolerance, most).Separate(
                signal,
                context
            ),
            _ => IcaMethods.Find(method).Separate(signal, context),
        };
    }
}
