using System.Diagnostics;
using Bci.Calibration.Fitting;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

/// <summary>
/// Splits signals into rhythms of which the strongest wins at each moment, instead of all adding up (Guo, Algorithm 3).
/// </summary>
public static class MaxIca
{
    private const int FewestSamples = 32;

    /// <summary>
    /// Fits each whole piece on its own; samples after the last are left out.
    /// Signals shorter than a piece are one piece.
    /// </summary>
    /// <param name="channels">[channel][sample].</param>
    /// <exception cref="BadInputException">
    /// A value is not finite, the signal is flat or short, or an option is out of range.
    /// </exception>
    public static IReadOnlyList<MaxIcaPiece> Fit(
        IReadOnlyList<double[]> channels,
        double sampleRateHz,
        MaxIcaOptions? options = null,
        FitContext? context = null
    )
    {
        options ??= new MaxIcaOptions();
        context ??= new FitContext();
        Matrix<double> signal = CurveMatrices.FromRows(channels);
        int length = Math.Min(options.PieceSamples, signal.ColumnCount);
        Check(signal, length, sampleRateHz, options);
        options = options with { Components = options.Components ?? CountByPca(signal) };
        var progress = new SharedProgress(context.Progress, signal.ColumnCount / length);
        List<MaxIcaPiece> pieces = [];
        for (int first = 0; first + length <= signal.ColumnCount; first += length)
        {
            double[][] samples = [.. channels.Select(channel => channel[first..(first + length)])];
            FitContext part = context with { Progress = progress.Part(pieces.Count) };
            MaxIcaPiece piece = FitPiece(samples, first, sampleRateHz, options, part);
            pieces.Add(piece with { Components = Ordered(piece.Components, pieces.LastOrDefault()) });
        }

        return pieces;
    }

    /// <summary>
    /// Ranges that suit a signal.
    /// A sum of n unit sines has the deviation √(n/2), and a maximum lies above its terms' mean.
    /// </summary>
    internal static MaxIcaRanges RangesFor(
        IReadOnlyList<double[]> channels,
        int sines,
        (double Low, double High) frequencyHz
    )
    {
        double deviation = channels.Max(channel => channel.PopulationStandardDeviation());
        double mean = channels.Average(channel => channel.Average());
        return new MaxIcaRanges(
            frequencyHz,
            (0, 2 * deviation / Math.Sqrt(sines / 2.0)),
            (mean - (2 * deviation), mean + deviation)
        )
        {
            StartFromSignal = true,
        };
    }

    /// <summary>Matches the components to those of the piece before. The first piece has its strongest first.</summary>
    private static MaxIcaComponent[] Ordered(IReadOnlyList<MaxIcaComponent> components, MaxIcaPiece? previous)
    {
        if (previous is null)
        {
            return [.. components.OrderByDescending(component => component.WinningShare)];
        }

        double Similarity(int i, int j) =>
            Scores.Cosine([.. previous.Components[i].Weights], [.. components[j].Weights]);
        return [.. Scores.Match(components.Count, Similarity).Select(j => components[j])];
    }

    private static MaxIcaPiece FitPiece(
        double[][] channels,
        int first,
        double rateHz,
        MaxIcaOptions options,
        FitContext context
    )
    {
        var clock = Stopwatch.StartNew();
        MaxIcaRanges ranges = options.Ranges ?? RangesFor(channels, options.Sines, (0, Math.Min(30, rateHz / 2)));
        MaxLinearModel NewModel() => new(channels, rateHz, options.Components!.Value, options.Sines, ranges);
        SignalStart? start = ranges.StartFromSignal
            ? new(channels, rateHz, options.Components!.Value, options.Sines, ranges.FrequencyHz)
            : null;
        Restart[] restarts = RunRestarts(NewModel, start, first, options, clock, context);
        Restart best = restarts.MinBy(restart => restart.Loss)!;
        (MaxIcaComponent[] components, double[][] fitted) = NewModel().Describe(best.Genes);
        double error = channels.Zip(fitted, (data, fit) => MathNet.Numerics.Distance.MSE(data, fit)).Average();
        return new MaxIcaPiece(
            first,
            components,
            fitted,
            Math.Sqrt(error),
            1 - (error / channels.Average(channel => channel.PopulationVariance())),
            best.History,
            clock.Elapsed.TotalSeconds,
            restarts.Any(restart => restart.TimedOut)
        );
    }

    /// <param name="newModel">Called once for each thread.</param>
    /// <param name="first">The piece's first sample, which gives it seeds of its own.</param>
    private static Restart[] RunRestarts(
        Func<MaxLinearModel> newModel,
        SignalStart? start,
        int first,
        MaxIcaOptions options,
        Stopwatch clock,
        FitContext context
    )
    {
        int workers = Math.Min(Environment.ProcessorCount, options.Restarts);
        int rounds = (options.Restarts + workers - 1) / workers;
        var restarts = new Restart[options.Restarts];
        var progress = new SharedProgress(context.Progress, options.Restarts);

        Restart Run(MaxLinearModel model, int index)
        {
            // Each round of restarts has its share of the time, so that the last is not starved.
            double deadline = options.TimeLimitSeconds * ((index / workers) + 1) / rounds;
            IProgress<double> part = progress.Part(index);
            bool timedOut = false;
            bool ShouldContinue(double share)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                part.Report(share);
                timedOut = clock.Elapsed.TotalSeconds >= deadline;
                return !timedOut;
            }

            var random = new Random(unchecked((context.Seed * 7919) + (first * 31) + (index * 104_729)));
            var search = new GeneSearch(model, start, random, ShouldContinue);
            double[] genes = search.Run(options.Optimiser, options.Generations);
            part.Report(1);
            return new Restart(model.Loss(genes), genes, search.History, timedOut);
        }

        Cores.For(workers, worker =>
        {
            MaxLinearModel model = newModel();
            for (int index = worker; index < restarts.Length; index += workers)
            {
                restarts[index] = Run(model, index);
            }
        });
        return restarts;
    }

    private static int CountByPca(Matrix<double> signal)
    {
        double[] values = Axes.OfCentred(signal.Transpose().Centred()).Values;
        double wanted = 0.9 * values.Sum();
        int tooFew = Enumerable.Range(1, values.Length).Count(kept => values[..kept].Sum() < wanted);
        return Math.Clamp(tooFew + 1, 2, 5);
    }

    private static void Check(Matrix<double> signal, int length, double rateHz, MaxIcaOptions options)
    {
        if (length is < FewestSamples or > 10_000)
        {
            throw new BadInputException(
                $"A piece of {length} samples is out of range. MaxICA needs {FewestSamples} to 10000."
            );
        }

        if (!signal.IsFinite())
        {
            throw new BadInputException(
                "The signal holds a missing or infinite value, and MaxICA needs every value finite. "
                    + "Choose another stretch, or other channels."
            );
        }

        if (signal.EnumerateRows().All(channel => channel.Maximum() == channel.Minimum()))
        {
            throw new BadInputException(
                "Every channel is flat, so there is nothing to fit. Check the choice of channels."
            );
        }

        if (options.Components is < 1 or > 12 || options.Sines is < 1 or > 50)
        {
            throw new BadInputException(
                "MaxICA fits 1 to 12 components of 1 to 50 sines, "
                    + $"not {(object?)options.Components ?? "some"} of {options.Sines}."
            );
        }

        if (options.Generations < 1 || options.Restarts is < 1 or > 1000 || options.TimeLimitSeconds is not > 0)
        {
            throw new BadInputException(
                "MaxICA needs at least 1 generation, 1 to 1000 restarts and a time limit above 0 s."
            );
        }

        if (rateHz is not > 0)
        {
            throw new BadInputException($"A rate of {rateHz} Hz is impossible. Give one above 0.");
        }

        if (options.Ranges is { } ranges && !AreValid(ranges, rateHz))
        {
            throw new BadInputException(
                $"Each range must run from low to high, and frequencies must lie within 0 to {rateHz / 2:G6} Hz."
            );
        }
    }

    private static bool AreValid(MaxIcaRanges ranges, double rateHz)
    {
        (double lowHz, double highHz) = ranges.FrequencyHz;
        bool frequenciesFit = lowHz >= 0 && lowHz < highHz && highHz <= rateHz / 2;
        return frequenciesFit && ranges.Weight.Low < ranges.Weight.High && ranges.Offset.Low <= ranges.Offset.High;
    }

    private sealed record Restart(double Loss, double[] Genes, List<double> History, bool TimedOut);
}
