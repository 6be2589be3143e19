using Bci.Calibration.Numerics;
using Bci.Core;
using Bci.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Xie (1)–(2): |DFT|² / n of windows without their mean, at a run of bins.
/// One matrix product serves many windows of any length.
/// </summary>
internal sealed class Periodogram
{
    private const long MostEntries = 20_000_000;

    private readonly Matrix<double> _transform;

    /// <param name="hann">Tapers each window, scaled so that white noise keeps its level.</param>
    public Periodogram(int samples, double sampleRateHz, int firstBin, int bins, bool hann)
    {
        if ((long)samples * bins > MostEntries)
        {
            throw new BadInputException(
                $"{bins} frequencies of windows with {samples} samples are too many; "
                    + $"their product may be {MostEntries} at most. Shorten the window or narrow the band."
            );
        }

        FrequenciesHz = [.. Enumerable.Range(firstBin, bins).Select(bin => bin * sampleRateHz / samples)];

        // Cosines, then sines. Centring them is the same as taking the mean from every window.
        var dft = new WindowedDft(samples, hann ? Taper.Hann : Taper.Rectangular);
        Matrix<double> transform = CreateMatrix.Dense<double>(samples, 2 * bins);
        for (int k = 0; k < bins; k++)
        {
            for (int n = 0; n < samples; n++)
            {
                (double cosine, double sine) = dft.Weights(firstBin + k, n);
                transform.At(n, k, cosine);
                transform.At(n, bins + k, sine);
            }
        }

        _transform = transform.Centred();
    }

    public double[] FrequenciesHz { get; }

    public int Samples => _transform.RowCount;

    /// <summary>The bins from one frequency to another, both included. Bin 0 never is.</summary>
    public static Periodogram Between(double lowHz, double highHz, int samples, double sampleRateHz, bool hann)
    {
        if (!(lowHz >= 0 && lowHz < highHz && highHz <= sampleRateHz / 2))
        {
            throw new BadInputException(
                $"The band {lowHz} to {highHz} Hz does not fit a rate of {sampleRateHz:G6} Hz. "
                    + $"Choose one within 0 to {sampleRateHz / 2:G6} Hz."
            );
        }

        int first = Math.Max(1, (int)Math.Ceiling((lowHz * samples / sampleRateHz) - 1e-9));
        int bins = (int)((highHz * samples / sampleRateHz) + 1e-9) - first + 1;
        if (bins < SplineBasis.Fewest)
        {
            throw new BadInputException(
                $"Windows of {samples} samples hold {Math.Max(0, bins)} frequencies from {lowHz} to {highHz} "
                    + $"Hz, and a spectrum needs {SplineBasis.Fewest}. Lengthen the window or widen the band."
            );
        }

        return new Periodogram(samples, sampleRateHz, first, bins, hann);
    }

    /// <param name="windows">[window, sample], µV.</param>
    /// <returns>[window, bin], µV².</returns>
    public Matrix<double> Of(Matrix<double> windows)
    {
        if (windows.ColumnCount != Samples)
        {
            throw new BadInputException(
                $"A window has {windows.ColumnCount} samples, "
                    + $"but the spectra were fitted on windows of {Samples}. Cut it to that length, at the same rate."
            );
        }

        Matrix<double> parts = windows.Times(_transform);
        int bins = FrequenciesHz.Length;
        return CreateMatrix.Dense(windows.RowCount, bins, (w, k) =>
            (parts.At(w, k) * parts.At(w, k)) + (parts.At(w, bins + k) * parts.At(w, bins + k))
        );
    }
}
