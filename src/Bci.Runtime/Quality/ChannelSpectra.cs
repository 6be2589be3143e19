using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Numerics;

namespace Bci.Runtime.Quality;

/// <summary>The Fourier coefficients of each channel, second by second, at every whole frequency up to 70 Hz.</summary>
/// <remarks>
/// Each second loses its mean and slope and gets a Hann window, so an amplifier's offset and drift leave no trace.
/// </remarks>
internal sealed class ChannelSpectra
{
    private const int HighestHz = 70;

    private readonly int _channelCount;
    private readonly int _length;
    private readonly float[] _transform;
    private readonly float[] _segment;
    private readonly float[] _product;
    private readonly float[] _coefficients;
    private readonly float[] _deviations;
    private readonly double[] _means;
    private readonly double[] _slopes;
    private readonly double[] _squares;

    public ChannelSpectra(SignalInfo signal)
    {
        _channelCount = signal.Channels.Count;
        _length = (int)Math.Ceiling(signal.SampleRateHz);
        BinCount = Math.Min(HighestHz, (int)Math.Ceiling(signal.SampleRateHz / 2) - 1) + 1;

        // Scaled so that the squares of a bin's two parts add up to its one-sided power in µV².
        var dft = new WindowedDft(_length, Taper.Hann, powerScale: 2.0 / _length, periodSamples: signal.SampleRateHz);
        _transform = new float[2 * BinCount * _length];
        for (int hz = 0; hz < BinCount; hz++)
        {
            // The two rows of a bin lie together, so that a band of coefficients is one span.
            dft.Matrix(hz, bins: 1).CopyTo(_transform, 2 * hz * _length);
        }

        _segment = new float[_length * _channelCount];
        _product = new float[2 * BinCount * _channelCount];
        _coefficients = new float[SignalHistory.Seconds * _product.Length];
        _deviations = new float[SignalHistory.Seconds * _channelCount];
        _means = new double[_channelCount];
        _slopes = new double[_channelCount];
        _squares = new double[_channelCount];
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
            LoadSegment(samples.Slice(second * _segment.Length, _segment.Length));
            Detrend(_deviations.AsSpan(second * _channelCount, _channelCount));
            Kernels.Multiply<float>(_transform, _segment, _product, 2 * BinCount, _length, _channelCount);
            Transposition.Transpose<float>(
                _product,
                _coefficients.AsSpan(second * _product.Length, _product.Length),
                2 * BinCount,
                _channelCount
            );
        }
    }

    /// <summary>
    /// The real and imaginary parts of the bins from <paramref name="lowHz"/> to <paramref name="highHz"/>, as far as
    /// the rate has them.
    /// </summary>
    public ReadOnlySpan<float> Band(int channel, int second, int lowHz, int highHz)
    {
        int start = (second * _product.Length) + (channel * 2 * BinCount);
        int firstBin = Math.Min(lowHz, BinCount);
        int endBin = Math.Min(highHz + 1, BinCount);
        return _coefficients.AsSpan(start + (2 * firstBin), 2 * (endBin - firstBin));
    }

    /// <summary>The band's RMS in µV in the median second, so that a blink or a swallow does not count.</summary>
    public double Rms(int channel, int lowHz, int highHz)
    {
        Span<double> values = stackalloc double[SecondCount];
        for (int second = 0; second < SecondCount; second++)
        {
            values[second] = Math.Sqrt(TensorPrimitives.SumOfSquares(Band(channel, second, lowHz, highHz)));
        }

        return Median(values);
    }

    /// <summary>The RMS at all frequencies in the median second.</summary>
    public double Deviation(int channel)
    {
        Span<double> values = stackalloc double[SecondCount];
        for (int second = 0; second < SecondCount; second++)
        {
            values[second] = _deviations[(second * _channelCount) + channel];
        }

        return Median(values);
    }

    /// <summary>[Hz], µV²/Hz: the mean over the seconds.</summary>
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

    private static double Median(Span<double> values)
    {
        values.Sort();
        return Quantiles.OfSorted(values, 0.5, QuantileMethod.Lower);
    }

    /// <summary>Copies a second into the segment. A missing value repeats the one before it.</summary>
    private void LoadSegment(ReadOnlySpan<float> samples)
    {
        for (int at = 0; at < samples.Length; at++)
        {
            if (float.IsFinite(samples[at]))
            {
                _segment[at] = samples[at];
            }
            else
            {
                _segment[at] = at >= _channelCount ? _segment[at - _channelCount] : 0;
            }
        }
    }

    /// <summary>Subtracts each channel's least-squares line from the segment.</summary>
    /// <param name="deviations">Receives [channel], the RMS of what remains.</param>
    private void Detrend(Span<float> deviations)
    {
        double middle = (_length - 1) / 2.0;
        double squaredTimes = _length * ((_length * (double)_length) - 1) / 12; // Σ (n − middle)².
        Array.Clear(_means);
        Array.Clear(_slopes);
        Array.Clear(_squares);
        for (int n = 0; n < _length; n++)
        {
            Span<float> sample = _segment.AsSpan(n * _channelCount, _channelCount);
            for (int c = 0; c < sample.Length; c++)
            {
                _means[c] += sample[c] / (double)_length;
                _slopes[c] += sample[c] * (n - middle) / squaredTimes;
            }
        }

        for (int n = 0; n < _length; n++)
        {
            Span<float> sample = _segment.AsSpan(n * _channelCount, _channelCount);
            for (int c = 0; c < sample.Length; c++)
            {
                double residual = sample[c] - _means[c] - (_slopes[c] * (n - middle));
                sample[c] = (float)residual;
                _squares[c] += residual * residual;
            }
        }

        for (int c = 0; c < _channelCount; c++)
        {
            deviations[c] = (float)Math.Sqrt(_squares[c] / _length);
        }
    }
}
