using System.Diagnostics;
using Bci.Calibration.Fitting;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

public enum MaxIcaOptimiser
{
    /// <summary>Guo's genetic algorithm. ERD names its three operators, not event-related desynchronisation.</summary>
    Erd,

    /// <summary>The classical genetic algorithm.</summary>
    Classical,

    Annealing,
}

/// <summary>The values within which the fit searches.</summary>
public sealed record MaxIcaRanges(
    (double Low, double High) FrequencyHz,
    (double Low, double High) Weight,
    (double Low, double High) Offset
)
{
    /// <summary>Starts from the signal's own spectrum and amplitudes, instead of anywhere within the ranges.</summary>
    internal bool StartFromSignal { get; init; }
}

/// <param name="Components">Null takes those that hold 90% of the variance in PCA, from 2 to 5.</param>
/// <param name="Sines">In each component.</param>
/// <param name="TimeLimitSeconds">
/// For each piece. A fit that it cuts short depends on the speed of the machine, and not on the seed alone.
/// </param>
/// <param name="Ranges">
/// Null searches up to 30 Hz, with weights and offset scaled to the signal, and starts from its spectrum.
/// </param>
public sealed record MaxIcaOptions(
    int? Components = null,
    int Sines = 5,
    MaxIcaOptimiser Optimiser = MaxIcaOptimiser.Erd,
    int Generations = 500,
    int Restarts = 8,
    double TimeLimitSeconds = 4,
    int PieceSamples = 500,
    MaxIcaRanges? Ranges = null
);

/// <param name="Weights">[channel].</param>
/// <param name="Course">[sample].</param>
/// <param name="WinningShare">
/// Of all values of all channels. A component that never wins is not determined by the data.
/// </param>
public sealed record MaxIcaComponent(
    IReadOnlyList<double> FrequenciesHz,
    IReadOnlyList<double> Weights,
    IReadOnlyList<double> Course,
    double WinningShare
);

/// <param name="Components">In the order that best matches the weights of the piece before.</param>
/// <param name="Fitted">[channel][sample].</param>
/// <param name="Explained">The share of the piece's variance, in sample.</param>
/// <param name="History">The best restart's loss after each generation.</param>
public sealed record MaxIcaPiece(
    int FirstSample,
    IReadOnlyList<MaxIcaComponent> Components,
    IReadOnlyList<double[]> Fitted,
    double RmsError,
    double Explained,
    IReadOnlyList<double> History,
    double Seconds,
    bool TimedOut
);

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
        options = options ?? new MaxIcaOptions();
        context = context ?? new FitContext();
        Matrix<double> signal = CurveMatrices.FromRows(channels);
        int length = Math.Min(options.PieceSamples, signal.ColumnCount);
        Check(signal, length, sampleRateHz, options);
        options = options with { Components = options.Components ?? CountByPca(signal) };
        var progress = new SharedProgress(context.Progress, signal.ColumnCount / length);
        List<MaxIcaPiece> pieces = [];
        for (int first = 0; first + length <= signal.ColumnCount; first += length)
        {
            MaxIcaPiece piece = FitPiece(
                [.. channels.Select(channel => channel[first..(first + length)])],
                first,
                sampleRateHz,
                options,
                context with
                {
                    Progress = progress.Part(pieces.Count),
                }
            );
            IEnumerable<MaxIcaComponent> ordered = pieces is [.., var last]
                ? Scores
                    .Match(piece.Components.Count, (i, j) =>
                        Scores.Cosine([.. last.Components[i].Weights], [.. piece.Components[j].Weights])
                    )
                    .Select(j => piece.Components[j])
                : piece.Components.OrderByDescending(component => component.WinningShare);
            pieces.Add(piece with { Components = [.. ordered] });
        }

        return pieces;
    }

    /// <summary>
    /// Ranges that suit a signal: a sum of n unit sines has the deviation √(n/2), and a maximum lies above its terms'
    /// mean.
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
        int workers = Math.Min(Environment.ProcessorCount, options.Restarts);
        int rounds = (options.Restarts + workers - 1) / workers;
        var runs = new (double Loss, double[] Genes, List<double> History)[options.Restarts];
        var progress = new SharedProgress(context.Progress, options.Restarts);
        bool timedOut = false;
        Cores.For(workers, worker =>
        {
            MaxLinearModel model = NewModel();
            for (int restart = worker; restart < options.Restarts; restart += workers)
            {
                // Each round of restarts has its share of the time, so that the last is not starved.
                double deadline = options.TimeLimitSeconds * ((restart / workers) + 1) / rounds;
                IProgress<double> part = progress.Part(restart);
                var search = new GeneSearch(
                    model,
                    start,
                    new Random(unchecked((context.Seed * 7919) + (first * 31) + (restart * 104_729))),
                    share =>
                    {
                        context.Cancellation.ThrowIfCancellationRequested();
                        part.Report(share);
                        return clock.Elapsed.TotalSeconds < deadline || !(timedOut = true);
                    }
                );
                double[] genes = search.Run(options.Optimiser, options.Generations);
                runs[restart] = (model.Loss(genes), genes, search.History);
                part.Report(1);
            }
        });

        (_, double[] best, List<double> history) = runs.MinBy(run => run.Loss);
        (MaxIcaComponent[] components, double[][] fitted) = NewModel().Describe(best);
        double error = channels.Zip(fitted, (data, fit) => MathNet.Numerics.Distance.MSE(data, fit)).Average();
        return new MaxIcaPiece(
            first,
            components,
            fitted,
            Math.Sqrt(error),
            1 - (error / channels.Average(channel => channel.PopulationVariance())),
            history,
            clock.Elapsed.TotalSeconds,
            timedOut
        );
    }

    private static int CountByPca(Matrix<double> signal)
    {
        double[] values = Axes.OfCentred(signal.Transpose().Centred()).Values;
        return Math.Clamp(
            1 + Enumerable.Range(1, values.Length).Count(kept => values[..kept].Sum() < 0.9 * values.Sum()),
            2,
            5
        );
    }

    private static void Check(Matrix<double> signal, int length, double rateHz, MaxIcaOptions options)
    {
        string? fault =
            length is < FewestSamples or > 10_000
                ? $"A piece of {length} samples is out of range. MaxICA needs {FewestSamples} to 10000."
            : !signal.IsFinite()
                ? "The signal holds a missing or infinite value, and MaxICA needs every value finite. "
                    + "Choose another stretch, or other channels."
            : signal.EnumerateRows().All(channel => channel.Maximum() == channel.Minimum())
                ? "Every channel is flat, so there is nothing to fit. Check the choice of channels."
            : options.Components is < 1 or > 12 || options.Sines is < 1 or > 50
                ? "MaxICA fits 1 to 12 components of 1 to 50 sines, "
                    + $"not {(object?)options.Components ?? "some"} of {options.Sines}."
            : options.Generations < 1 || options.Restarts is < 1 or > 1000 || !(options.TimeLimitSeconds > 0)
                ? "MaxICA needs at least 1 generation, 1 to 1000 restarts and a time limit above 0 s."
            : !(rateHz > 0) ? $"A rate of {rateHz} Hz is impossible. Give one above 0."
            : options.Ranges is { } r
            && !(
                r.FrequencyHz.Low >= 0
                && r.FrequencyHz.Low < r.FrequencyHz.High
                && r.FrequencyHz.High <= rateHz / 2
                && r.Weight.Low < r.Weight.High
                && r.Offset.Low <= r.Offset.High
            )
                ? $"Each range must run from low to high, and frequencies must lie within 0 to {rateHz / 2:G6} Hz."
            : null;
        if (fault is not null)
        {
            throw new BadInputException(fault);
        }
    }
}
