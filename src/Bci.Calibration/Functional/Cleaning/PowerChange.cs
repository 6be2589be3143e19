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
        var periodogram = Periodogram.Between(
            0,
            Math.Min(HighestHz, before.RateHz / 2),
            length,
            before.RateHz,
            hann: true
        );
        Matrix<double> first = CreateMatrix.Dense<double>(channels.Length, periodogram.FrequenciesHz.Length);
        Matrix<double> second = first.Clone();
        foreach (int start in before.EpochStarts(length, length / 2))
        {
            cancellation.ThrowIfCancellationRequested();
            if (
                before.Epoch(start, length, channels) is { } original
                && after.Epoch(start, length, channels) is { } cleaned
            )
            {
                first = first + periodogram.Of(original);
                second = second + periodogram.Of(cleaned);
                windows = windows + 1;
            }
        }

        return windows > 0
            ? new PowerChange(
                periodogram.FrequenciesHz,
                first * (2 / before.RateHz / windows),
                second * (2 / before.RateHz / windows)
            )
            : throw new BadInputException(
                $"'{before.Name}' has no whole second without a gap or a missing value, and cleaning needs at least 1."
            );
    }

    /// <summary>The share of a band's power that is gone, from one channel or from all together.</summary>
    public double Lost(double lowHz, double highHz, int? channel = null)
    {
        double Power(Matrix<double> spectra) =>
            (channel is { } row ? spectra.Row(row) : spectra.ColumnSums())
                .Where((_, k) => FrequenciesHz[k] >= lowHz && FrequenciesHz[k] < highHz)
                .Sum();
        return Power(Before) is > 0 and var before ? 1 - (Power(After) / before) : 0;
    }
}
