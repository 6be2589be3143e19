using MathNet.Numerics;

namespace Bci.Sessions.Baseline;

/// <summary>A rhythm that stands out of a spectrum's background.</summary>
/// <param name="HeightDb">Over the background.</param>
internal sealed record RhythmPeak(double Hz, double HeightDb)
{
    // A stroke slows the rhythm, so the search begins below the usual alpha band.
    private const double LowestHz = 6;
    private const double HighestHz = 14;

    // In a minute of one channel, chance alone raises a bin by up to 2 dB.
    private const double LeastHeightDb = 3;

    /// <summary>
    /// The highest local maximum from 6 to 14 Hz, after subtracting a straight line in log power against log
    /// frequency. The line is fitted from 3 to 5 Hz and from 15 to 30 Hz.
    /// </summary>
    /// <param name="density">As <see cref="RestSpectrum"/> gives it.</param>
    /// <returns>Null if nothing stands out by 3 dB.</returns>
    public static RhythmPeak? Find(double[] density)
    {
        int[] flanks = [.. BinsFrom(3, 5), .. BinsFrom(15, 30)];
        double Decibels(int bin) => 10 * Math.Log10(density[bin]);
        (double intercept, double slope) = Fit.Line(
            [.. flanks.Select(bin => Math.Log(bin))],
            [.. flanks.Select(Decibels)]
        );
        double Height(int bin) => Decibels(bin) - intercept - (slope * Math.Log(bin));

        RhythmPeak? highest = null;
        foreach (int bin in BinsFrom(LowestHz, HighestHz))
        {
            bool isLocalMaximum = Height(bin) >= Height(bin - 1) && Height(bin) >= Height(bin + 1);
            if (isLocalMaximum && Height(bin) >= (highest?.HeightDb ?? LeastHeightDb))
            {
                highest = new RhythmPeak(bin * RestSpectrum.BinHz, Height(bin));
            }
        }

        return highest;
    }

    /// <summary>Both ends included.</summary>
    public static IEnumerable<int> BinsFrom(double lowHz, double highHz)
    {
        int first = (int)Math.Round(lowHz / RestSpectrum.BinHz);
        return Enumerable.Range(first, (int)Math.Round(highHz / RestSpectrum.BinHz) - first + 1);
    }
}
