using Bci.Calibration.Ica;
using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// One of Guo's examples: 1000 points on [0, 50], fitted as one piece. Only §1.1 states that grid;
/// the others borrow it.
/// </summary>
/// <param name="Linear">The sources add up, so the model is wrong on purpose.</param>
internal sealed record MaxIcaStudy(
    string Name,
    Func<double, double>[] Sources,
    double[][] Weights,
    double NoiseDeviation,
    bool Linear = false,
    int Sines = 1,
    int Generations = 500
)
{
    private const double RateHz = 999 / 50.0;

    public static MaxIcaStudy Introduction { get; } =
        new(
            "§1.1",
            [t => Math.Sin((1.3 * t) + 2.5), t => Math.Sin((0.5 * t) + 2)],
            [
                [1.2, 2.0],
                [2.5, 0.5],
            ],
            0.2
        );

    public static MaxIcaStudy FiveComponents { get; } =
        new(
            "§4.1",
            [
                Pair(1.5, 2, 0.3, 1),
                Pair(0.7, 1.5, 2, 2.5),
                Pair(3, 2, 1, 0.1),
                Pair(2, 1.5, 1.2, 0.6),
                Pair(1, 0.4, 3, 2),
            ],
            [
                [2.9821, 1.794, 1.8946, 0.12226, 1.1915],
                [1.9397, 3.4027, 4.1967, 3.8037, 1.1087],
                [0.31721, 3.8972, 3.6087, 0.97069, 2.5573],
                [0.34402, 1.9707, 4.9086, 1.5245, 3.9098],
                [3.6735, 4.1914, 0.60795, 4.3392, 2.8036],
            ],
            0.5949,
            Sines: 2,
            Generations: 3000
        );

    public static MaxIcaStudy Added { get; } =
        new(
            "§4.2",
            [t => Math.Sin((2 * t) + 0.3), t => Math.Sin((0.5 * t) + 1)],
            [
                [2, 3],
                [2, 1],
            ],
            0.2,
            Linear: true
        );

    public static MaxIcaStudy Squared { get; } =
        Added with
        {
            Name = "§4.2 squared",
            Sources = [t => Math.Pow(Math.Sin((2 * t) + 0.3), 2), Added.Sources[1]],
            Weights =
            [
                [5, 2],
                [2, 8],
            ],
        };

    public static double[] Times { get; } = Simulated.Times(1000, RateHz);

    public double[][] Truth => [.. Sources.Select(source => Times.Select(source).ToArray())];

    public static Reproduction Simulate(int runs, FitContext context)
    {
        MaxIcaOptimiser[] optimisers = Enum.GetValues<MaxIcaOptimiser>();
        bool Passes(MaxIcaOptimiser optimiser, int seed, int restarts) =>
            Introduction.Fit(optimiser, seed, restarts, context.Cancellation) is { Piece.RmsError: <= 0.22 } fit
            && fit.Correlations.Min() >= 0.98;
        List<Figure> figures =
        [
            .. optimisers.SelectMany(optimiser =>
                new Figure[]
                {
                    new(
                        $"§1.1, {optimiser}: share recovered with 8 restarts",
                        Simulated
                            .Runs(runs, context, seed => Passes(optimiser, seed, 8))
                            .Average(pass => pass ? 1.0 : 0)
                    ),
                    new(
                        $"§1.1, {optimiser}: the same in single runs",
                        Simulated
                            .Runs(8 * runs, context, seed => Passes(optimiser, seed, 1))
                            .Average(pass => pass ? 1.0 : 0),
                        optimiser == MaxIcaOptimiser.Erd ? "best, by eye" : ""
                    ),
                }
            ),
        ];
        figures.Add(
            new("§1.1, FastICA: worst |r| with a source", Introduction.FastIca(context.Seed).Min(), "fails, by eye")
        );
        figures.AddRange(
            optimisers.Select(optimiser => new Figure(
                $"§4.1, {optimiser}: RMS error, where the noise is 0.59",
                FiveComponents.Fit(optimiser, context.Seed, 8, context.Cancellation).Piece.RmsError
            ))
        );
        figures.AddRange(
            new[] { Added, Added with { Name = "§4.2 noisy", NoiseDeviation = 0.8 }, Squared }.Select(
                study => new Figure(
                    $"{study.Name}, Erd: worst |r| with a source",
                    study.Fit(MaxIcaOptimiser.Erd, context.Seed, 8, context.Cancellation).Correlations.Min(),
                    study == Squared ? "misses one" : ""
                )
            )
        );
        return new Reproduction(
            "MaxICA (Guo)",
            $"{runs} data sets of §1.1, where recovered means an RMS error of 0.22 at most and |r| of 0.98 "
                + "with both sources; one of each other example.",
            figures,
            [
                new(
                    "§1.1, channel 1",
                    "t",
                    "",
                    [
                        ("data", Times, Introduction.Record(context.Seed)[0]),
                        (
                            "fit",
                            Times,
                            Introduction.Fit(MaxIcaOptimiser.Erd, context.Seed, 8, context.Cancellation).Piece.Fitted[0]
                        ),
                    ]
                ),
            ]
        );
    }

    public double[][] Record(int seed)
    {
        var random = new Random(seed);
        return
        [
            .. Weights.Select(row =>
                Times
                    .Select(t => row.Zip(Sources, (weight, source) => weight * source(t)))
                    .Select(terms => (Linear ? terms.Sum() : terms.Max()) + random.Noise(NoiseDeviation))
                    .ToArray()
            ),
        ];
    }

    /// <returns>The fit, and each source's |r| with the component matched to it.</returns>
    public (MaxIcaPiece Piece, double[] Correlations) Fit(
        MaxIcaOptimiser optimiser,
        int seed,
        int restarts = 8,
        CancellationToken cancellation = default
    )
    {
        var ranges = Linear
            ? new MaxIcaRanges((0, 5 / (2 * Math.PI)), (0, 10), (-5, 5))
            : new MaxIcaRanges((0, 4 / (2 * Math.PI)), (0, 5), (-1, 1));
        var options = new MaxIcaOptions(
            Sources.Length,
            Sines,
            optimiser,
            Generations,
            restarts,
            double.PositiveInfinity,
            Times.Length,
            ranges
        );
        MaxIcaPiece piece = MaxIca.Fit(Record(seed), RateHz, options, new FitContext(seed, null, cancellation))[0];
        return (
            piece,
            Scores.Matched(
                Truth,
                [.. piece.Components.Select(component => component.Course.ToArray())],
                Scores.AbsoluteCorrelation
            )
        );
    }

    public double[] FastIca(int seed)
    {
        Matrix<double> channels = CurveMatrices.FromRows(Record(seed));
        IcaResult ica = IcaMethods.Fit(
            "fastica",
            channels.Transpose().ToFloats(),
            channels.RowCount,
            context: new FitContext(seed)
        );
        return Scores.Matched(
            Truth,
            CreateMatrix.DenseOfArray(ica.Unmixing).Times(channels).ToRowArrays(),
            Scores.AbsoluteCorrelation
        );
    }

    private static Func<double, double> Pair(double alpha, double beta, double secondAlpha, double secondBeta) =>
        t => Math.Sin((alpha * t) + beta) + Math.Sin((secondAlpha * t) + secondBeta);
}
