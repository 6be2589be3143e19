using Bci.Core;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>Welch spectra before and after cleaning, from Hann windows of a second that overlap by half.</summary>
/// <param name="Before">[channel, frequency], µV²/Hz.</param>
internal sealed record PowerChange(double[] FrequenciesHz, Matrix<double> Before, Matrix<double> After)
{
    private const double HighestHz = 70;

    public static PowerChange Between(
        LoadedRecording before,
        LoadedRecording after,
        int[] channels,
        CancellationToken cancellation
    )
    {
        int length = before.SamplesIn(1);
        int windows = 0;
        double highHz = Math.Min(HighestHz, before.RateHz / 2);
        var periodogram = Periodogram.Between(0, highHz, length, before.RateHz, hann: true);
        Matrix<double> sumBefore = CreateMatrix.Dense<double>(channels.Length, periodogram.FrequenciesHz.Length);
        Matrix<double> sumAfter = sumBefore.Clone();
        foreach (int start in before.EpochStarts(length, length / 2))
        {
            cancellation.ThrowIfCancellationRequested();
            Matrix<double>? original = before.Epoch(start, length, channels);
            Matrix<double>? cleaned = after.Epoch(start, length, channels);
            if (original is not null && cleaned is not null)
            {
                sumBefore += periodogram.Of(original);
                sumAfter += periodogram.Of(cleaned);
                windows++;
            }
        }

        if (windows == 0)
        {
            throw new BadInputException(
                $"'{before.Name}' has no whole second without a gap or a missing value, and cleaning needs at least 1."
            );
        }

        double toDensity = 2 / before.RateHz / windows;
        return new PowerChange(periodogram.FrequenciesHz, sumBefore * toDensity, sumAfter * toDensity);
    }

    /// <summary>The share of a band's power that is gone, from one channel or from all together.</summary>
    public double Lost(double lowHz, double highHz, int? channel = null)
    {
        double before = Power(Before, lowHz, highHz, channel);
        return before > 0 ? 1 - (Power(After, lowHz, highHz, channel) / before) : 0;
    }

    private double Power(Matrix<double> spectra, double lowHz, double highHz, int? channel)
    {
        Vector<double> spectrum = channel is { } row ? spectra.Row(row) : spectra.ColumnSums();
        return spectrum.Where((_, k) => FrequenciesHz[k] >= lowHz && FrequenciesHz[k] < highHz).Sum();
    }
}
