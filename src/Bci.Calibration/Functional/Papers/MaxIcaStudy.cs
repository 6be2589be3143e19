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
    private const int Restarts = 8;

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

    public double[][] Truth => [.. Sources.Select(source => Array.ConvertAll(Times, source.Invoke))];

    public static Reproduction Simulate(int runs, FitContext context)
    {
        MaxIcaOptimiser[] optimisers = Enum.GetValues<MaxIcaOptimiser>();
        (MaxIcaPiece Piece, double[] Correlations) FitOnce(MaxIcaStudy study, MaxIcaOptimiser optimiser) =>
            study.Fit(optimiser, context.Seed, Restarts, context.Cancellation);

        List<Figure> figures = [];
        foreach (MaxIcaOptimiser optimiser in optimisers)
        {
            double withRestarts = RecoveredShare(optimiser, runs, Restarts, context);
            double single = RecoveredShare(optimiser, Restarts * runs, restarts: 1, context);
            string paper = optimiser == MaxIcaOptimiser.Erd ? "best, by eye" : "";
            figures.Add(new($"§1.1, {optimiser}: share recovered with {Restarts} restarts", withRestarts));
            figures.Add(new($"§1.1, {optimiser}: the same in single runs", single, paper));
        }

        double fastIca = Introduction.FastIca(context.Seed).Min();
        figures.Add(new("§1.1, FastICA: worst |r| with a source", fastIca, "fails, by eye"));
        foreach (MaxIcaOptimiser optimiser in optimisers)
        {
            double error = FitOnce(FiveComponents, optimiser).Piece.RmsError;
            figures.Add(new($"§4.1, {optimiser}: RMS error, where the noise is 0.59", error));
        }

        MaxIcaStudy[] linearStudies = [Added, Added with { Name = "§4.2 noisy", NoiseDeviation = 0.8 }, Squared];
        foreach (MaxIcaStudy study in linearStudies)
        {
            double worst = FitOnce(study, MaxIcaOptimiser.Erd).Correlations.Min();
            figures.Add(
                new($"{study.Name}, Erd: worst |r| with a source", worst, study == Squared ? "misses one" : "")
            );
        }

        double[] data = Introduction.Record(context.Seed)[0];
        double[] fit = FitOnce(Introduction, MaxIcaOptimiser.Erd).Piece.Fitted[0];
        return new Reproduction(
            "MaxICA (Guo)",
            $"{runs} data sets of §1.1, where recovered means an RMS error of 0.22 at most and |r| of 0.98 "
                + "with both sources; one of each other example.",
            figures,
            [new("§1.1, channel 1", "t", "", [("data", Times, data), ("fit", Times, fit)])]
        );
    }

    /// <returns>[channel][sample].</returns>
    public double[][] Record(int seed)
    {
        var random = new Random(seed);
        List<double[]> channels = [];
        foreach (double[] weights in Weights)
        {
            channels.Add(Array.ConvertAll(Times, t => Mixture(weights, t) + random.Noise(NoiseDeviation)));
        }

        return [.. channels];
    }

    /// <returns>The fit, and each source's |r| with the component matched to it.</returns>
    public (MaxIcaPiece Piece, double[] Correlations) Fit(
        MaxIcaOptimiser optimiser,
        int seed,
        int restarts = Restarts,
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
        double[][] courses = [.. piece.Components.Select(component => component.Course.ToArray())];
        return (piece, Scores.Matched(Truth, courses, Scores.AbsoluteCorrelation));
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

    private static double RecoveredShare(MaxIcaOptimiser optimiser, int runs, int restarts, FitContext context)
    {
        bool Recovers(int seed)
        {
            (MaxIcaPiece piece, double[] correlations) = Introduction.Fit(
                optimiser,
                seed,
                restarts,
                context.Cancellation
            );
            return piece.RmsError <= 0.22 && correlations.Min() >= 0.98;
        }

        return Simulated.Runs(runs, context, Recovers).Average(recovered => recovered ? 1.0 : 0);
    }

    private double Mixture(double[] weights, double t)
    {
        IEnumerable<double> terms = weights.Zip(Sources, (weight, source) => weight * source(t));
        return Linear ? terms.Sum() : terms.Max();
    }
}
