using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

/// <summary>
/// Vidal's artifact removal, epoch by epoch:
/// each channel loses its projection on the smoothest strong components (13).
/// </summary>
/// <remarks>
/// Our choices: the artifact is subtracted from the raw samples, since the paper's spline residual is silently
/// low-passed.
/// Each channel is measured from its median, so offsets stay.
/// Epochs overlap by half and are cross-faded, so no step appears.
/// </remarks>
internal static class FunctionalCleaning
{
    private const double SplinesPerSecond = 230 / 3.0;
    private const int FewestChannels = 3;

    /// <param name="cleaned">[sample, channel]: a copy of the recording's samples, changed in place.</param>
    public static Subtraction Subtract(
        LoadedRecording recording,
        float[] cleaned,
        int[] channels,
        CleanOptions options,
        FitContext context
    )
    {
        int length = recording.SamplesIn(options.EpochSeconds);
        (SmoothedPca pca, double lambda) = Prepare(recording, channels.Length, length, options);
        var ica = new FunctionalIca(
            pca,
            new FunctionalIcaOptions(
                options.Components ?? 1,
                SubspaceMethod.Pfica,
                Lambda: lambda,
                Shrink: options.Shrink
            )
        );
        int[] starts = [.. Starts(recording, channels, length)];
        double[] fade = [.. Enumerable.Range(0, length).Select(n => Math.Pow(double.SinPi((n + 0.5) / length), 2))];
        double[] cover = new double[recording.Length];
        Array.ForEach(starts, start =>
            TensorPrimitives.Add<double>(cover.AsSpan(start, length), fade, cover.AsSpan(start, length))
        );

        (double Size, Matrix<double> Epoch, Matrix<double> Weights)? largest = null;
        foreach ((int index, int start) in starts.Index())
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)index / starts.Length);
            Matrix<double> epoch = recording.Epoch(start, length, channels)!.Transpose();
            epoch = epoch.Minus([.. epoch.ToColumnArrays().Select(ArrayStatistics.MedianInplace)]).Transpose();
            (Matrix<double> coordinates, Matrix<double> directions) = ica.Decompose(epoch);
            Matrix<double> weights = coordinates.Times(directions);
            Matrix<double> artifact = weights.Times(ica.Courses(directions));
            largest = weights.Inner(weights) is var size && size <= largest?.Size ? largest : (size, epoch, weights);
            for (int n = 0; n < length; n++)
            {
                for (int c = 0; c < channels.Length; c++)
                {
                    cleaned[((start + n) * recording.Width) + channels[c]] -= (float)(
                        artifact.At(c, n) * fade[n] / cover[start + n]
                    );
                }
            }
        }

        if (largest is not { } worst)
        {
            throw new BadInputException(
                $"'{recording.Name}' has no {options.EpochSeconds} s without a gap or a missing value, "
                    + "and an epoch needs that. Shorten --epoch, or leave broken channels out with --channels."
            );
        }

        BaselineValidation? validation = options.CrossValidate
            ? BaselineValidation.Run(
                pca,
                pca.Basis.Fit(worst.Epoch),
                BaselineValidation.Grid,
                options.Shrink,
                context.Cancellation
            )
            : null;
        string?[] warnings =
        [
            cover.Count(weight => weight == 0) is > 0 and var left
                ? $"{left / recording.RateHz:0.##} s are left as they were: they hold missing values, "
                    + "or lie in stretches shorter than an epoch."
                : null,
            channels.Length < 8
                ? $"With {channels.Length} channels a component is little more than one of them, "
                    + "so brain signal goes too. Functional ICA is meant for 8 or more."
                : null,
            validation?.Warning,
        ];
        return new Subtraction(
            [.. worst.Weights.ToColumnArrays().Select((map, k) => new RemovedComponent(k + 1, "slow and strong", map))],
            [.. warnings.OfType<string>()],
            lambda,
            validation
        );
    }

    private static (SmoothedPca Pca, double Lambda) Prepare(
        LoadedRecording recording,
        int channels,
        int length,
        CleanOptions options
    )
    {
        string? fault =
            channels < FewestChannels
                ? $"Functional ICA needs at least {FewestChannels} channels, and there are {channels}."
            : options.EpochSeconds is not (>= 1 and <= 10)
                ? $"An epoch of {options.EpochSeconds} s is out of range. Choose 1 to 10 s."
            : options.Remove is not null
                ? "Functional ICA finds new components in every epoch, so --remove cannot name them. "
                    + "Use --components, or --method picard."
            : options.Lambda is not (null or (>= 0 and < double.PositiveInfinity))
                ? $"A lambda of {options.Lambda} is out of range. Choose a finite one of 0 or more."
            : null;
        var pca = new SmoothedPca(
            fault is null
                ? new SplineBasis(
                    Math.Min((int)Math.Round(SplinesPerSecond * options.EpochSeconds), length / 2),
                    length,
                    0,
                    (length - 1) / recording.RateHz
                )
                : throw new BadInputException(fault)
        );
        double highestHz = 0.5 / pca.Basis.KnotSpacing;
        return (
            pca,
            options.Lambda
                ?? (
                    options.CutoffHz >= 0.1 && options.CutoffHz <= highestHz
                        ? pca.LambdaFor(options.CutoffHz)
                        : throw new BadInputException(
                            $"A cutoff of {options.CutoffHz} Hz is out of range. "
                                + $"Choose 0.1 to {Math.Floor(highestHz)} Hz; 3 is usual."
                        )
                )
        );
    }

    // Within each run of finite samples; the last epoch of a run ends with it.
    private static IEnumerable<int> Starts(LoadedRecording recording, int[] channels, int length)
    {
        foreach ((int first, int end) in recording.Stretches())
        {
            for (int from = first, to = first; from < end; from = ++to)
            {
                while (to < end && IsFinite(recording, to, channels))
                {
                    to++;
                }

                for (int start = from; to - from >= length && start < to - length + (length / 2); start += length / 2)
                {
                    yield return Math.Min(start, to - length);
                }
            }
        }
    }

    private static bool IsFinite(LoadedRecording recording, int sample, int[] channels) =>
        Array.TrueForAll(channels, channel => float.IsFinite(recording.Samples[(sample * recording.Width) + channel]));
}
