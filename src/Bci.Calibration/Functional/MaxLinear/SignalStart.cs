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
        int[] bins =
        [
            .. Enumerable
                .Range(0, (padded / 2) + 1)
                .Where(bin => bin * rateHz / padded >= frequencyHz.Low && bin * rateHz / padded <= frequencyHz.High)
                .DefaultIfEmpty(),
        ];
        Complex[][] spectra =
        [
            .. channels.Select(channel =>
            {
                double mean = channel.Mean();
                Complex[] spectrum =
                [
                    .. channel.Select(value => (Complex)(value - mean)),
                    .. new Complex[padded - samples],
                ];
                Fourier.Forward(spectrum, FourierOptions.Matlab);
                return spectrum;
            }),
        ];

        // The transform gives a cosine's phase at the first sample;
        // a gene is a sine's phase in the middle of the piece.
        _sines =
        [
            .. spectra.Select(spectrum =>
                bins.Select(bin =>
                        (
                            2 * Math.PI * bin * rateHz / padded,
                            (spectrum[bin].Phase + (2.5 * Math.PI) + (Math.PI * bin * (samples - 1) / padded))
                                % (2 * Math.PI)
                        )
                    )
                    .ToArray()
            ),
        ];
        _cumulativePower =
        [
            .. spectra.Select(spectrum =>
            {
                double total = 0;
                return Array.ConvertAll(bins, bin => total += Math.Pow(spectrum[bin].Magnitude, 2) + 1e-30);
            }),
        ];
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
                (double alpha, double beta) = _sines[channel][
                    Categorical.SampleWithCumulativeDistribution(random, _cumulativePower[channel])
                ];
                genes.AddRange([alpha, beta]);
            }
        }

        double share = 0.2 + (0.6 * random.NextDouble());
        genes.AddRange(
            _deviations.SelectMany(deviation =>
                Enumerable.Repeat(share * deviation / Math.Sqrt(_sinesEach / 2.0), _components)
            )
        );
        genes.Add(_mean - (share * _deviations.Average() * random.NextDouble()));
        return [.. genes.Zip(ranges, (gene, range) => Math.Clamp(gene, range.Low, range.High))];
    }
}
