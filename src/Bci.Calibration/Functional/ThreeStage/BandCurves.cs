using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Numerics;
using Bci.Core.Stages;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>One channel's log power in one band, over the time of each trial.</summary>
/// <param name="Curves">[trial, time], the natural log of µV².</param>
/// <param name="Coefficients">[trial, spline].</param>
internal sealed record BandCurve(
    string Channel,
    (double LowHz, double HighHz) Band,
    Matrix<double> Curves,
    Matrix<double> Coefficients
);

/// <summary>
/// Yi §2.2.1: the power of six-cycle Morlet wavelets, averaged within bands, 25 times a second.
/// No label is used.
/// </summary>
internal sealed record BandCurves(BandCurve[] Features, int[] Labels, SplineBasis Basis)
{
    private const double PointsPerSecond = 25;
    private const double Cycles = 6;
    private const int Splines = 20;

    public static BandCurves Of(
        IEnumerable<LoadedRecording> recordings,
        ThreeStageOptions options,
        List<string> warnings,
        CancellationToken cancellation
    )
    {
        int points = (int)((options.Seconds.To - options.Seconds.From) * PointsPerSecond);
        int skipped = 0;
        var basis = new SplineBasis(
            Math.Clamp(points / 2, SplineBasis.Fewest, Splines),
            points,
            options.Seconds.From,
            options.Seconds.From + ((points - 1) / PointsPerSecond)
        );
        List<(int Label, double[][] Bands)> trials = [];
        IReadOnlyList<string>? names = options.Channels;
        foreach (LoadedRecording recording in recordings)
        {
            int[] channels = recording.Locate(names);
            names = recording.NamesOf(channels);
            Matrix<double>[] wavelets = [.. options.Bands.Select(band => Wavelets(band, recording.RateHz))];
            int margin = (wavelets.Max(bank => bank.RowCount) / 2) + 1;
            foreach ((int cue, int label) in recording.CuesOf(options.Classes))
            {
                cancellation.ThrowIfCancellationRequested();
                if (
                    recording.IsVoid(cue)
                    || recording.Epoch(
                        cue + recording.SamplesIn(options.Seconds.From),
                        recording.SamplesIn(options.Seconds.To - options.Seconds.From),
                        channels,
                        margin
                    )
                        is not { } epoch
                )
                {
                    skipped++;
                    continue;
                }

                epoch =
                    options.AverageReference ?? channels.Length >= SpatialFilterSpec.FewestChannelsForAverageReference
                        ? epoch.Centred()
                        : epoch;
                trials.Add(
                    (
                        label,
                        [
                            .. wavelets.Select(bank =>
                                LogPower(epoch, bank, points, point =>
                                    margin + recording.SamplesIn(point / PointsPerSecond)
                                )
                            ),
                        ]
                    )
                );
            }
        }

        warnings.AddRange(
            skipped == 0
                ? []
                :
                [
                    $"{skipped} of {skipped + trials.Count} trials are left out, because a gap, a fault, "
                        + "a missing value or an end of the recording cuts them.",
                ]
        );
        int fewest = Math.Max(options.Folds, 6);
        if (
            Enumerable.Range(0, 2).Min(label => trials.Count(trial => trial.Label == label)) is var rarest
            && rarest < fewest
        )
        {
            throw new BadInputException(
                $"One class has {rarest} whole trials, "
                    + $"and {options.Folds} folds need at least {fewest} of each. "
                    + "Add recordings, or shorten the trial with --seconds."
            );
        }

        BandCurve Feature(int channel, int band)
        {
            Matrix<double> curves = CreateMatrix.Dense(trials.Count, points, (trial, point) =>
                trials[trial].Bands[band][(point * names!.Count) + channel]
            );
            return new BandCurve(names![channel], options.Bands[band], curves, basis.Fit(curves));
        }

        return new BandCurves(
            [
                .. from channel in Enumerable.Range(0, names!.Count)
                from band in Enumerable.Range(0, options.Bands.Count)
                select Feature(channel, band),
            ],
            [.. trials.Select(trial => trial.Label)],
            basis
        );
    }

    // [sample, wavelet]: a cosine and a sine for about every Hz, three deviations of the slowest envelope to each side.
    // A sine of amplitude A gives A².
    private static Matrix<double> Wavelets((double LowHz, double HighHz) band, double rateHz)
    {
        if (!(band.LowHz >= 0.5 && band.LowHz < band.HighHz && band.HighHz <= 0.4 * rateHz))
        {
            throw new BadInputException(
                $"The band {band.LowHz} to {band.HighHz} Hz does not fit wavelets at {rateHz:G6} Hz. "
                    + $"Choose one within 0.5 to {0.4 * rateHz:G6} Hz."
            );
        }

        int count = (int)Math.Ceiling(band.HighHz - band.LowHz);
        int half = (int)(3 * Cycles / (2 * Math.PI * band.LowHz) * rateHz);
        return CreateMatrix
            .Dense((2 * half) + 1, 2 * count, (n, wavelet) =>
            {
                double hz = band.LowHz + (wavelet / 2 * (band.HighHz - band.LowHz) / count);
                double deviation = Cycles / (2 * Math.PI * hz);
                double t = (n - half) / rateHz;
                return Math.Exp(-0.5 * t * t / (deviation * deviation))
                    * double.CosPi((2 * hz * t) - (0.5 * (wavelet % 2)))
                    * 2
                    / (deviation * rateHz * Math.Sqrt(2 * Math.PI));
            })
            .Centred();
    }

    // [point, channel].
    private static double[] LogPower(Matrix<double> epoch, Matrix<double> wavelets, int points, Func<int, int> centre)
    {
        int channels = epoch.RowCount;
        int length = wavelets.RowCount;
        int count = wavelets.ColumnCount;
        double[] power = new double[points * channels];
        double[] parts = new double[count * channels];
        double[] mean = [.. Enumerable.Repeat(2.0 / count, count)];
        for (int point = 0; point < points; point++)
        {
            Kernels.Multiply<double>(
                wavelets.AsColumnMajorArray(),
                epoch.AsColumnMajorArray().AsSpan((centre(point) - (length / 2)) * channels),
                parts,
                count,
                length,
                channels
            );
            TensorPrimitives.Multiply<double>(parts, parts, parts);
            Kernels.Multiply<double>(mean, parts, power.AsSpan(point * channels), 1, count, channels);
        }

        // The floor lies far below any electrode's noise, and makes a flat channel exactly constant.
        TensorPrimitives.Max<double>(power, 1e-12, power);
        TensorPrimitives.Log<double>(power, power);
        return power;
    }
}
