using Bci.Calibration.Numerics;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

/// <summary>
/// Vidal's artifact removal, epoch by epoch: each channel loses its projection on the smoothest strong components (13).
/// </summary>
/// <remarks>
/// Our choices: the artifact is subtracted from the raw samples, since the paper's spline residual is low-passed.
/// Each channel is measured from its median, so offsets stay.
/// Epochs overlap by half and are cross-faded, so no step appears.
/// </remarks>
internal static class FunctionalCleaning
{
    private const double SplinesPerSecond = 230 / 3.0;
    private const int FewestChannels = 3;

    /// <param name="cleaned">A copy of the recording, changed in place.</param>
    public static Subtraction Subtract(
        LoadedRecording recording,
        LoadedRecording cleaned,
        int[] channels,
        CleanOptions options,
        FitContext context
    )
    {
        int length = recording.SamplesIn(options.EpochSeconds);
        Check(channels.Length, options);
        SmoothedPca pca = CreatePca(length, recording.RateHz, options.EpochSeconds);
        double lambda = options.Lambda ?? LambdaFor(pca, options.CutoffHz);
        var settings = new FunctionalIcaOptions(
            options.Components ?? 1,
            SubspaceMethod.Pfica,
            Lambda: lambda,
            Shrink: options.Shrink
        );
        var ica = new FunctionalIca(pca, settings);
        int[] starts = [.. Starts(recording, channels, length)];
        var fade = new CrossFade(starts, length, recording.Length);

        EpochFit? largest = null;
        foreach ((int index, int start) in starts.Index())
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)index / starts.Length);
            EpochFit fit = FitEpoch(ica, recording.Epoch(start, length, channels)!);
            if (largest is null || fit.Energy > largest.Energy)
            {
                largest = fit;
            }

            float[] rows = cleaned.Rows(start, length).ToArray();
            for (int n = 0; n < length; n++)
            {
                Span<float> sample = rows.AsSpan(n * recording.Width, recording.Width);
                for (int c = 0; c < channels.Length; c++)
                {
                    sample[channels[c]] -= (float)fade.Weigh(fit.Artifact.At(c, n), start, n);
                }
            }

            cleaned.Replace(start, rows);
        }

        if (largest is null)
        {
            throw new BadInputException(
                $"'{recording.Name}' has no {options.EpochSeconds} s without a gap or a missing value, "
                    + "and an epoch needs that. Shorten --epoch, or leave broken channels out with --channels."
            );
        }

        BaselineValidation? validation = null;
        if (options.CrossValidate)
        {
            Matrix<double> coefficients = pca.Basis.Fit(largest.Epoch);
            validation = BaselineValidation.Run(
                pca,
                coefficients,
                BaselineValidation.Grid,
                options.Shrink,
                context.Cancellation
            );
        }

        double[][] maps = largest.Weights.ToColumnArrays();
        RemovedComponent[] removed = [.. maps.Select((map, k) => new RemovedComponent(k + 1, "slow and strong", map))];
        List<string> warnings = Warnings(fade.UncoveredSamples / recording.RateHz, channels.Length, validation);
        return new Subtraction(removed, warnings, lambda, validation);
    }

    /// <param name="raw">[channel, sample].</param>
    private static EpochFit FitEpoch(FunctionalIca ica, Matrix<double> raw)
    {
        double[] medians = [.. raw.ToRowArrays().Select(ArrayStatistics.MedianInplace)];
        Matrix<double> epoch = raw.Transpose().Minus(medians).Transpose();
        (Matrix<double> coordinates, Matrix<double> directions) = ica.Decompose(epoch);
        Matrix<double> weights = coordinates.Times(directions);
        return new EpochFit(epoch, weights, weights.Times(ica.Courses(directions)));
    }

    private static List<string> Warnings(double uncoveredSeconds, int channels, BaselineValidation? validation)
    {
        List<string> warnings = [];
        if (uncoveredSeconds > 0)
        {
            warnings.Add(
                $"{uncoveredSeconds:0.##} s are left as they were: they hold missing values, "
                    + "or lie in stretches shorter than an epoch."
            );
        }

        if (channels < 8)
        {
            warnings.Add(
                $"With {channels} channels a component is little more than one of them, "
                    + "so brain signal goes too. Functional ICA is meant for 8 or more."
            );
        }

        if (validation?.Warning is { } warning)
        {
            warnings.Add(warning);
        }

        return warnings;
    }

    private static void Check(int channels, CleanOptions options)
    {
        if (channels < FewestChannels)
        {
            throw new BadInputException(
                $"Functional ICA needs at least {FewestChannels} channels, and there are {channels}."
            );
        }

        if (options.EpochSeconds is not (>= 1 and <= 10))
        {
            throw new BadInputException($"An epoch of {options.EpochSeconds} s is out of range. Choose 1 to 10 s.");
        }

        if (options.Remove is not null)
        {
            throw new BadInputException(
                "Functional ICA finds new components in every epoch, so --remove cannot name them. "
                    + "Use --components, or --method picard."
            );
        }

        if (options.Lambda is not (null or (>= 0 and < double.PositiveInfinity)))
        {
            throw new BadInputException(
                $"A lambda of {options.Lambda} is out of range. Choose a finite one of 0 or more."
            );
        }
    }

    private static SmoothedPca CreatePca(int length, double rateHz, double epochSeconds)
    {
        int splines = Math.Min((int)Math.Round(SplinesPerSecond * epochSeconds), length / 2);
        return new SmoothedPca(new SplineBasis(splines, length, 0, (length - 1) / rateHz));
    }

    private static double LambdaFor(SmoothedPca pca, double cutoffHz)
    {
        double highestHz = 0.5 / pca.Basis.KnotSpacing;
        if (!(cutoffHz >= 0.1 && cutoffHz <= highestHz))
        {
            throw new BadInputException(
                $"A cutoff of {cutoffHz} Hz is out of range. Choose 0.1 to {Math.Floor(highestHz)} Hz; 3 is usual."
            );
        }

        return pca.LambdaFor(cutoffHz);
    }

    // Epochs overlap by half within each run of finite samples, and the last epoch of a run ends with it.
    private static IEnumerable<int> Starts(LoadedRecording recording, int[] channels, int length)
    {
        int step = length / 2;
        foreach ((int first, int end) in FiniteRuns(recording, channels).Where(run => run.End - run.Start >= length))
        {
            int last = end - length;
            for (int start = first; start < last + step; start += step)
            {
                yield return Math.Min(start, last);
            }
        }
    }

    private static IEnumerable<(int Start, int End)> FiniteRuns(LoadedRecording recording, int[] channels)
    {
        foreach ((int first, int end) in recording.Stretches())
        {
            int start = first;
            foreach (int sample in IncompleteSamples(recording, channels, first, end))
            {
                yield return (start, sample);
                start = sample + 1;
            }

            yield return (start, end);
        }
    }

    private static IEnumerable<int> IncompleteSamples(LoadedRecording recording, int[] channels, int first, int end)
    {
        foreach ((int start, int count) in recording.Blocks(first, end))
        {
            float[] rows = recording.Rows(start, count).ToArray();
            for (int n = 0; n < count; n++)
            {
                int row = n * recording.Width;
                if (!Array.TrueForAll(channels, channel => float.IsFinite(rows[row + channel])))
                {
                    yield return start + n;
                }
            }
        }
    }

    /// <param name="Epoch">[channel, sample], without each channel's median.</param>
    /// <param name="Weights">[channel, component].</param>
    /// <param name="Artifact">[channel, sample].</param>
    private sealed record EpochFit(Matrix<double> Epoch, Matrix<double> Weights, Matrix<double> Artifact)
    {
        public double Energy => Weights.Inner(Weights);
    }
}
