using System.Numerics;
using System.Numerics.Tensors;
using Bci.Core.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Ica;

/// <summary>What helps a person to tell a brain source from a blink or a muscle.</summary>
/// <param name="Map">[channel], µV.</param>
/// <param name="VarianceShare">Of all the channels' variance.</param>
/// <param name="Kurtosis">Excess kurtosis: 0 for a Gaussian, large for blinks, negative for mains.</param>
/// <param name="Density">
/// Welch's estimate for the source at unit variance, 1/Hz; bin k lies at (k + 1)·<paramref name="BinHz"/>.
/// </param>
internal sealed record ComponentSummary(
    double[] Map,
    double VarianceShare,
    double Kurtosis,
    double BinHz,
    double[] Density
)
{
    private const int MostSegments = 400;

    public double PeakHz => (TensorPrimitives.IndexOfMax<double>(Density) + 1) * BinHz;

    public static ComponentSummary[] Of(IcaResult result, IcaInput input)
    {
        double totalVariance = IcaInput.Variance(input.Samples, input.Channels.Length);
        int oneSecond = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(16, input.SampleRateHz));
        var summaries = new ComponentSummary[result.Unmixing.GetLength(0)];
        for (int k = 0; k < summaries.Length; k++)
        {
            double[] map = [.. Enumerable.Range(0, input.Channels.Length).Select(channel => result.Mixing[channel, k])];
            double[] source = Source(result, input, k);
            int length = Math.Min(oneSecond, source.Length);
            summaries[k] = new ComponentSummary(
                map,
                TensorPrimitives.SumOfSquares<double>(map) / totalVariance,
                source.PopulationKurtosis(),
                input.SampleRateHz / length,
                Welch(source, length, input.SampleRateHz)
            );
        }

        return summaries;
    }

    /// <summary>One component's time course, without the samples that have a missing value.</summary>
    private static double[] Source(IcaResult result, IcaInput input, int component)
    {
        int channels = input.Channels.Length;
        float[] filter = [.. Enumerable.Range(0, channels).Select(i => (float)result.Unmixing[component, i])];
        List<double> source = [];
        for (int start = 0; start < input.Samples.Length; start += channels)
        {
            float value = TensorPrimitives.Dot(filter, input.Samples.AsSpan(start, channels));
            if (float.IsFinite(value))
            {
                source.Add(value);
            }
        }

        return [.. source];
    }

    // Hann segments of a second or so, each without its mean, overlapping by half or spread over a long recording.
    private static double[] Welch(double[] source, int length, double sampleRateHz)
    {
        double[] density = new double[length / 2];
        int step = Math.Max(length / 2, source.Length / MostSegments);
        int segments = ((source.Length - length) / step) + 1;
        double[] taper = new WindowedDft(length, Taper.Hann, powerScale: 2 / (segments * sampleRateHz)).Window;
        for (int start = 0; start + length <= source.Length; start += step)
        {
            double mean = TensorPrimitives.Average<double>(source.AsSpan(start, length));
            Complex[] spectrum = [.. taper.Select((weight, n) => weight * (source[start + n] - mean))];
            Fourier.Forward(spectrum, FourierOptions.NoScaling);
            for (int bin = 0; bin < density.Length; bin++)
            {
                density[bin] += spectrum[bin + 1].MagnitudeSquared();
            }
        }

        return density;
    }
}
