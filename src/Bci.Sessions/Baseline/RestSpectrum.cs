using System.Numerics;
using Bci.Core.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Bci.Sessions.Baseline;

/// <summary>The power spectral density of some channels at rest, from 0 to 30 Hz in steps of a quarter.</summary>
/// <remarks>
/// Welch's method with Hann windows of 2 s that overlap by half, each freed of its mean and padded to 4 s. In each
/// channel a window with over four times the median power is left out as an artifact.
/// </remarks>
internal sealed class RestSpectrum(double sampleRateHz)
{
    public const double BinHz = 0.25;
    public const double WindowSeconds = 2;
    public const int Bins = 121;

    private const double MostPowerOverMedian = 4;

    // Below this, drift and blinks would decide what counts as an artifact.
    private const int FirstJudgedBin = 12;

    private readonly double[] _window = new WindowedDft(
        (int)Math.Round(WindowSeconds * sampleRateHz),
        Taper.Hann,
        powerScale: 2 / sampleRateHz
    ).Window;
    private readonly Complex[] _padded = new Complex[(int)Math.Round(sampleRateHz / BinHz)];

    /// <param name="stretches">Unbroken stretches of one channel, µV.</param>
    /// <returns>[bin], µV²/Hz; null if no window has a signal.</returns>
    public double[]? Of(IEnumerable<float[]> stretches)
    {
        List<(double[] Density, double Power)> windows = [];
        foreach (float[] stretch in stretches)
        {
            for (int start = 0; start + _window.Length <= stretch.Length; start += _window.Length / 2)
            {
                double[] density = Periodogram(stretch.AsSpan(start, _window.Length));
                double power = density.Skip(FirstJudgedBin).Sum();
                if (power > 1e-9 && double.IsFinite(power))
                {
                    windows.Add((density, power));
                }
            }
        }

        if (windows.Count == 0)
        {
            return null;
        }

        double most = MostPowerOverMedian * Quantiles.Median(windows.Select(window => window.Power));
        return Mean([.. windows.Where(window => window.Power <= most).Select(window => window.Density)]);
    }

    public static double[] Mean(IReadOnlyList<double[]> spectra)
    {
        double[] mean = new double[Bins];
        foreach (double[] spectrum in spectra)
        {
            for (int bin = 0; bin < Bins; bin++)
            {
                mean[bin] += spectrum[bin] / spectra.Count;
            }
        }

        return mean;
    }

    private double[] Periodogram(ReadOnlySpan<float> samples)
    {
        double mean = 0;
        foreach (float sample in samples)
        {
            mean += (double)sample / samples.Length;
        }

        Array.Clear(_padded);
        for (int n = 0; n < samples.Length; n++)
        {
            _padded[n] = (samples[n] - mean) * _window[n];
        }

        Fourier.Forward(_padded, FourierOptions.NoScaling);
        return [.. _padded.Take(Bins).Select(value => value.Magnitude * value.Magnitude)];
    }
}
