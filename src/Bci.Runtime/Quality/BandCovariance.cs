using System.Numerics.Tensors;

namespace Bci.Runtime.Quality;

/// <summary>The covariance of some channels within one band. They are counted in the order given.</summary>
internal sealed class BandCovariance(int mostChannels)
{
    // [channel, channel], µV².
    private readonly double[,] _values = new double[mostChannels, mostChannels];

    public void Compute(ChannelSpectra spectra, int[] channels, int lowHz, int highHz)
    {
        Array.Clear(_values);
        for (int second = 0; second < spectra.SecondCount; second++)
        {
            for (int i = 0; i < channels.Length; i++)
            {
                ReadOnlySpan<float> band = spectra.Band(channels[i], second, lowHz, highHz);
                for (int j = 0; j <= i; j++)
                {
                    float product = TensorPrimitives.Dot(band, spectra.Band(channels[j], second, lowHz, highHz));
                    _values[i, j] += product / (double)spectra.SecondCount;
                    _values[j, i] = _values[i, j];
                }
            }
        }
    }

    public double Correlation(int i, int j) => _values[i, j] / Math.Sqrt(_values[i, i] * _values[j, j]);

    /// <summary>The RMS of one channel minus the other, µV.</summary>
    public double DifferenceRms(int i, int j) =>
        Math.Sqrt(Math.Abs(_values[i, i] + _values[j, j] - (2 * _values[i, j])));

    /// <summary>The RMS over both channels, µV.</summary>
    public double PairRms(int i, int j) => Math.Sqrt((_values[i, i] + _values[j, j]) / 2);
}
