using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Numerics;

namespace Bci.Runtime.Quality;

/// <summary>The Fourier coefficients of each channel, second by second, at every whole frequency up to 70 Hz.</summary>
/// <remarks>Each second loses its mean and slope and gets a Hann window, so an amplifier's offset and drift leave no trace.</remarks>
internal sealed class ChannelSpectra
{
    private const int HighestHz = 70;

    private readonly int _channelCount,
        _length;
    private readonly float[] _transform,
        _segment,
        _product,
        _coefficients,
        _deviations;
    private readonly double[] _means,
        _slopes,
        _squares;

    public ChannelSpectra(SignalInfo signal)
    {
        (_channelCount, _length) = (signal.Channels.Count, (int)Math.Ceiling(signal.SampleRateHz));
        BinCount = Math.Min(HighestHz, (int)Math.Ceiling(signal.SampleRateHz / 2) - 1) + 1;
        _transform = new float[2 * BinCount * _length];

        // Scaled so that the squares of a bin's two parts add up to its one-sided power in µV².
        double scale = Math.Sqrt(2 / 0.375) / _length;
        for (int n = 0; n < _length; n++)
        {
            double weight = scale * Math.Pow(Math.Sin(Math.PI * n / _length), 2);
            for (int hz = 0; hz < BinCount; hz++)
            {
                (double sin, double cos) = Math.SinCos(Math.Tau * hz * n / signal.SampleRateHz);
                (_transform[(2 * hz * _length) + n], _transform[(((2 * hz) + 1) * _length) + n]) = (
                    (float)(weight * cos),
                    (float)(weight * sin)
                );
            }
        }

        (_segment, _product) = (new float[_length * _channelCount], new float[2 * BinCount * _channelCount]);
        (_coefficients, _deviations) = (
            new float[SignalHistory.Seconds * _product.Length],
            new float[SignalHistory.Seconds * _channelCount]
        );
        (_means, _slopes, _squares) = (new double[_channelCount], new double[_channelCount], new double[_channelCount]);
    }

    public int BinCount { get; }

    public int SecondCount { get; private set; }

    /// <param name="samples">[sample, channel], µV. The last whole seconds count, at most four.</param>
    public void Compute(ReadOnlySpan<float> samples)
    {
        SecondCount = Math.Min(SignalHistory.Seconds, samples.Length / _segment.Length);
        samples = samples[^(SecondCount * _segment.Length)..];
        for (int second = 0; second < SecondCount; second++)
        {
            Detrend(
                samples.Slice(second * _segment.Length, _segment.Length),
                _deviations.AsSpan(second * _channelCount, _channelCount)
            );
            Kernels.Multiply<float>(_transform, _segment, _product, 2 * BinCount, _length, _channelCount);
            Kernels.Transpose<float>(
                _product,
                _coefficients.AsSpan(second * _product.Length, _product.Length),
                2 * BinCount,
                _channelCount
            );
        }
    }

    /// <summary>The real and imaginary parts of the bins from <paramref name="lowHz"/> to <paramref name="highHz"/>, as far as the rate has them.</summary>
    public ReadOnlySpan<float> Band(int channel, int second, int lowHz, int highHz) =>
        _coefficients.AsSpan((second * _product.Length) + (channel * 2 * BinCount), 2 * BinCount)[
            (2 * Math.Min(lowHz, BinCount))..(2 * Math.Min(highHz + 1, BinCount))
        ];

    /// <summary>The band's RMS in µV in a typical second, so that a blink or a swallow does not count.</summary>
    public double Rms(int channel, int lowHz, int highHz) =>
        Typical(second => Math.Sqrt(TensorPrimitives.SumOfSquares(Band(channel, second, lowHz, highHz))));

    /// <summary>The RMS at all frequencies in a typical second.</summary>
    public double Deviation(int channel) => Typical(second => _deviations[(second * _channelCount) + channel]);

    public float[] Density(int channel)
    {
        float[] density = new float[BinCount];
        for (int second = 0; second < SecondCount; second++)
        {
            for (int hz = 0; hz < BinCount; hz++)
            {
                density[hz] += TensorPrimitives.SumOfSquares(Band(channel, second, hz, hz)) / SecondCount;
            }
        }

        return density;
    }

    /// <summary>The lower median.</summary>
    private double Typical(Func<int, double> ofSecond)
    {
        Span<double> values = stackalloc double[SecondCount];
        for (int second = 0; second < SecondCount; second++)
        {
            values[second] = ofSecond(second);
        }

        values.Sort();
        return Quantiles.OfSorted(values, 0.5, QuantileMethod.Lower);
    }

    private void Detrend(ReadOnlySpan<float> samples, Span<float> deviations)
    {
        double middle = (_length - 1) / 2.0,
            spread = _length * ((_length * (double)_length) - 1) / 12;
        Array.Clear(_means);
        Array.Clear(_slopes);
        Array.Clear(_squares);
        for (int n = 0, at = 0; n < _length; n++)
        {
            for (int c = 0; c < _channelCount; c++, at++)
            {
                // A missing value repeats the one before it.
                float value = _segment[at] =
                    float.IsFinite(samples[at]) ? samples[at]
                    : n > 0 ? _segment[at - _channelCount]
                    : 0;
                _means[c] += value / (double)_length;
                _slopes[c] += value * (n - middle) / spread;
            }
        }

        for (int n = 0, at = 0; n < _length; n++)
        {
            for (int c = 0; c < _channelCount; c++, at++)
            {
                double value = _segment[at] - _means[c] - (_slopes[c] * (n - middle));
                _segment[at] = (float)value;
                _squares[c] += value * value;
            }
        }

        for (int c = 0; c < _channelCount; c++)
        {
            deviations[c] = (float)Math.Sqrt(_squares[c] / _length);
        }
    }
}
