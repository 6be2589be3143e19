using Bci.Calibration.Numerics;
using Bci.Core;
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
        double[] taper =
        [
            .. Enumerable
                .Range(0, samples)
                .Select(n =>
                    hann
                        ? (0.5 - (0.5 * double.CosPi(2.0 * n / samples))) / Math.Sqrt(0.375 * samples)
                        : 1 / Math.Sqrt(samples)
                ),
        ];

        // Cosines, then sines. Centring them is the same as taking the mean from every window.
        _transform = CreateMatrix
            .Dense(samples, 2 * bins, (n, k) =>
                taper[n] * double.CosPi((2.0 * (firstBin + (k % bins)) * n / samples) - (k < bins ? 0 : 0.5))
            )
            .Centred();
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
        return bins >= SplineBasis.Fewest
            ? new Periodogram(samples, sampleRateHz, first, bins, hann)
            : throw new BadInputException(
                $"Windows of {samples} samples hold {Math.Max(0, bins)} frequencies from {lowHz} to {highHz} "
                    + $"Hz, and a spectrum needs {SplineBasis.Fewest}. Lengthen the window or widen the band."
            );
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
