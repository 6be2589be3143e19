using System.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

/// <summary>
/// Our addition: first genes that resemble the signal.
/// From a blind start, hundreds of genes end up fitting worse than a constant.
/// </summary>
/// <remarks>
/// Each component takes its sines, with their phases, from one channel's spectrum, the stronger ones more often.
/// </remarks>
internal sealed class SignalStart
{
    private readonly (double Alpha, double Beta)[][] _sines;
    private readonly double[][] _cumulativePower;
    private readonly double[] _deviations;
    private readonly double _mean;
    private readonly int _components;
    private readonly int _sinesEach;

    /// <param name="channels">[channel][sample].</param>
    public SignalStart(
        double[][] channels,
        double rateHz,
        int components,
        int sines,
        (double Low, double High) frequencyHz
    )
    {
        int samples = channels[0].Length;
        int padded = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * samples));
        double Hz(int bin) => bin * rateHz / padded;
        bool IsInRange(int bin) => Hz(bin) >= frequencyHz.Low && Hz(bin) <= frequencyHz.High;
        int[] bins = [.. Enumerable.Range(0, (padded / 2) + 1).Where(IsInRange).DefaultIfEmpty()];
        _sines = new (double, double)[channels.Length][];
        _cumulativePower = new double[channels.Length][];
        for (int channel = 0; channel < channels.Length; channel++)
        {
            Complex[] spectrum = Spectrum(channels[channel], padded);
            _sines[channel] = new (double, double)[bins.Length];
            _cumulativePower[channel] = new double[bins.Length];
            double total = 0;
            foreach ((int i, int bin) in bins.Index())
            {
                // The transform gives a cosine's phase at the first sample; a gene is a sine's phase in the middle.
                double phase = spectrum[bin].Phase + (2.5 * Math.PI) + (Math.PI * bin * (samples - 1) / padded);
                _sines[channel][i] = (2 * Math.PI * bin * rateHz / padded, phase % (2 * Math.PI));
                total += Math.Pow(spectrum[bin].Magnitude, 2) + 1e-30;
                _cumulativePower[channel][i] = total;
            }
        }

        _deviations = [.. channels.Select(channel => channel.PopulationStandardDeviation())];
        _mean = channels.Average(channel => channel.Mean());
        _components = components;
        _sinesEach = sines;
    }

    public double[] Draw((double Low, double High, bool Wraps)[] ranges, Random random)
    {
        List<double> genes = [];
        for (int component = 0; component < _components; component++)
        {
            int channel = random.Next(_sines.Length);
            for (int sine = 0; sine < _sinesEach; sine++)
            {
                int drawn = Categorical.SampleWithCumulativeDistribution(random, _cumulativePower[channel]);
                (double alpha, double beta) = _sines[channel][drawn];
                genes.AddRange([alpha, beta]);
            }
        }

        double share = 0.2 + (0.6 * random.NextDouble());
        foreach (double deviation in _deviations)
        {
            double weight = share * deviation / Math.Sqrt(_sinesEach / 2.0);
            genes.AddRange(Enumerable.Repeat(weight, _components));
        }

        genes.Add(_mean - (share * _deviations.Average() * random.NextDouble()));
        return [.. genes.Zip(ranges, (gene, range) => Math.Clamp(gene, range.Low, range.High))];
    }

    /// <summary>Of the channel without its mean, padded with zeros.</summary>
    private static Complex[] Spectrum(double[] channel, int length)
    {
        double mean = channel.Mean();
        var spectrum = new Complex[length];
        for (int n = 0; n < channel.Length; n++)
        {
            spectrum[n] = channel[n] - mean;
        }

        Fourier.Forward(spectrum, FourierOptions.Matlab);
        return spectrum;
    }
}
