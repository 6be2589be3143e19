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
/// Yi §2.2.1: the power of six-cycle Morlet wavelets, averaged within bands, 25 times a second. No label is used.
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
        int splines = Math.Clamp(points / 2, SplineBasis.Fewest, Splines);
        double lastSeconds = options.Seconds.From + ((points - 1) / PointsPerSecond);
        var basis = new SplineBasis(splines, points, options.Seconds.From, lastSeconds);
        List<TrialPower> trials = [];
        int cueCount = 0;
        IReadOnlyList<string>? names = options.Channels;
        foreach (LoadedRecording recording in recordings)
        {
            // The first recording settles the channels of the rest.
            int[] channels = recording.Locate(names);
            names = recording.NamesOf(channels);
            trials.AddRange(Measure(recording, channels, points, options, cancellation));
            cueCount += recording.CuesOf(options.Classes).Count();
        }

        if (trials.Count < cueCount)
        {
            warnings.Add(
                $"{cueCount - trials.Count} of {cueCount} trials are left out, because a gap, a fault, "
                    + "a missing value or an end of the recording cuts them."
            );
        }

        int[] labels = [.. trials.Select(trial => trial.Label)];
        RequireEnoughTrials(labels, options.Folds);
        int bands = options.Bands.Count;
        var features = new BandCurve[names!.Count * bands];
        for (int band = 0; band < bands; band++)
        {
            foreach ((int channel, string name) in names.Index())
            {
                Matrix<double> curves = CreateMatrix.Dense(trials.Count, points, (trial, point) =>
                    trials[trial].Bands[band][(point * names.Count) + channel]
                );
                features[(channel * bands) + band] = new BandCurve(
                    name,
                    options.Bands[band],
                    curves,
                    basis.Fit(curves)
                );
            }

            // Each band is let go once it is copied, so that the curves are never in memory twice.
            trials.ForEach(trial => trial.Bands[band] = []);
        }

        return new BandCurves(features, labels, basis);
    }

    /// <summary>The band powers of a recording's whole trials.</summary>
    private static IEnumerable<TrialPower> Measure(
        LoadedRecording recording,
        int[] channels,
        int points,
        ThreeStageOptions options,
        CancellationToken cancellation
    )
    {
        Matrix<double>[] wavelets = [.. options.Bands.Select(band => Wavelets(band, recording.RateHz))];
        int margin = (wavelets.Max(bank => bank.RowCount) / 2) + 1;
        int offset = recording.SamplesIn(options.Seconds.From);
        int length = recording.SamplesIn(options.Seconds.To - options.Seconds.From);
        int[] centres =
        [
            .. Enumerable.Range(0, points).Select(point => margin + recording.SamplesIn(point / PointsPerSecond)),
        ];
        bool averageReference = options.AverageReference
            ?? channels.Length >= SpatialFilterSpec.FewestChannelsForAverageReference;
        foreach ((int cue, int label) in recording.CuesOf(options.Classes))
        {
            cancellation.ThrowIfCancellationRequested();
            if (!recording.IsVoid(cue) && recording.Epoch(cue + offset, length, channels, margin) is { } raw)
            {
                Matrix<double> epoch = averageReference ? raw.Centred() : raw;
                yield return new TrialPower(label, [.. wavelets.Select(bank => LogPower(epoch, bank, centres))]);
            }
        }
    }

    private static void RequireEnoughTrials(int[] labels, int folds)
    {
        int fewest = Math.Max(folds, 6);
        int rarest = Math.Min(labels.Count(label => label == 0), labels.Count(label => label == 1));
        if (rarest < fewest)
        {
            throw new BadInputException(
                $"One class has {rarest} whole trials, and {folds} folds need at least {fewest} of each. "
                    + "Add recordings, or shorten the trial with --seconds."
            );
        }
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
        double Morlet(int n, int wavelet)
        {
            double hz = band.LowHz + (wavelet / 2 * (band.HighHz - band.LowHz) / count);
            double deviation = Cycles / (2 * Math.PI * hz);
            double t = (n - half) / rateHz;
            double envelope = Math.Exp(-0.5 * t * t / (deviation * deviation));
            double carrier = double.CosPi((2 * hz * t) - (0.5 * (wavelet % 2)));
            return envelope * carrier * 2 / (deviation * rateHz * Math.Sqrt(2 * Math.PI));
        }

        return CreateMatrix.Dense((2 * half) + 1, 2 * count, Morlet).Centred();
    }

    // [point, channel].
    private static double[] LogPower(Matrix<double> epoch, Matrix<double> wavelets, int[] centres)
    {
        int points = centres.Length;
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
                epoch.AsColumnMajorArray().AsSpan((centres[point] - (length / 2)) * channels),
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

    /// <param name="Bands">[band][point, channel].</param>
    private sealed record TrialPower(int Label, double[][] Bands);
}
