using Bci.Calibration.Numerics;
using Bci.Core.Signals;
using Bci.Core.Stages;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>Runs the live <see cref="Orica"/> over a whole recording until a further pass changes little.</summary>
/// <remarks>
/// The first pass starts cold, as in Viana §3.7. Its memory ends as a few seconds, so it describes only the end of the
/// recording. Later passes start warm, and their memory grows until it spans the recording.
/// </remarks>
/// <param name="Tolerance">On the largest 1 − |cos| between a filter and the same filter a pass earlier.</param>
internal sealed record BatchOrica(int SubGaussianSources, double Tolerance = 1e-4, int MaxPasses = 60) : IIcaMethod
{
    private const double FirstMemorySamples = 500;
    private const double MemoryGrowth = 1.3;

    public Separation Separate(WhitenedSignal signal, FitContext context)
    {
        int n = signal.Components;
        var settings = new OricaSpec(MemorySeconds: double.MaxValue, Math.Min(SubGaussianSources, n));
        Matrix<double> unmixing = CreateMatrix.DenseIdentity<double>(n);
        float[] transposed = new float[n * n];
        double memorySamples = FirstMemorySamples;
        for (int pass = 1; pass <= MaxPasses; pass++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)pass / MaxPasses);
            var orica = new Orica(settings, n);
            RunPass(orica, signal);
            orica.GetUnmixing(transposed);
            Matrix<double> next = CreateMatrix.Dense(n, n, (i, j) => (double)transposed[(j * n) + i]).NormalizeRows(2);
            double change = Matrices.LargestRowChange(next, unmixing);
            unmixing = next;
            if (change < Tolerance && memorySamples >= signal.Samples)
            {
                return new Separation(unmixing, pass, Converged: true);
            }

            memorySamples = Math.Min(memorySamples * MemoryGrowth, signal.Samples);
            settings = (OricaSpec)orica.Snapshot() with { MemorySeconds = memorySamples / Hop.RateHz };
        }

        return new Separation(unmixing, MaxPasses, Converged: false);
    }

    private static void RunPass(Orica orica, WhitenedSignal signal)
    {
        int n = signal.Components;
        float[] block = new float[Hop.Samples * n];
        for (int first = 0; first + Hop.Samples <= signal.Samples; first += Hop.Samples)
        {
            for (int t = 0; t < Hop.Samples; t++)
            {
                signal.BySample(first + t, 1)[..n].CopyTo(block.AsSpan(t * n));
            }

            orica.Unmix(block);
        }
    }
}
