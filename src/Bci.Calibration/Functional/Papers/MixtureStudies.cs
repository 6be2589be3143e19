using System.Numerics;
using Bci.Calibration.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

/// <summary>
/// Yi §3.4.1 and §4.3.1: thirty random mixtures of a few sources, for a second at 1 kHz. The paper gives no waveforms;
/// these are ours.
/// </summary>
internal static class MixtureStudies
{
    private const int Channels = 30;
    private const int RobustSources = 7;
    private const int Samples = 1000;
    private const int MostLag = 10;

    /// <returns>Both [curve, sample].</returns>
    public static (Matrix<double> Sources, Matrix<double> Mixtures) Mix(int sourceCount, Random random)
    {
        Func<double, double>[] shapes =
        [
            t => Math.Sin(14 * Math.PI * t),
            t => Math.Sin((20 * Math.PI * t) + 1),
            t => Math.Sin((30 * Math.PI * t) + 2),
            t => 4 * t % 1 < 0.5 ? 1 : -1,
            t => Math.Exp(-0.5 * Math.Pow((t - 0.5) / 0.02, 2)),
            t => Math.Sin(120 * Math.PI * t),
            _ => Laplace.Sample(random, 0, 1),
            t => 23 * t % 1,
        ];
        Matrix<double> sources =
            CreateMatrix
                .Dense(Samples, sourceCount, (n, k) => shapes[k]((double)n / Samples))
                .Centred()
                .WithUnitColumns()
                .Transpose() * Math.Sqrt(Samples);
        return (
            sources,
            CreateMatrix.Dense(Channels, sourceCount, (_, _) => random.Noise()).Times(sources)
                + CreateMatrix.Dense(Channels, Samples, (_, _) => random.Noise(0.1))
        );
    }

    /// <summary>Counts 8 sources, with the square wave as the known one.</summary>
    public static ComponentVote Count(int seed, string method = "fastica", int splits = 10)
    {
        (Matrix<double> sources, Matrix<double> mixtures) = Mix(8, new Random(seed));
        return ComponentCount.Vote(
            mixtures.Transpose().ToFloats(),
            Channels,
            new CountOptions(12, splits, method, sources.Row(3).Select(value => (float)value).ToArray()),
            new FitContext(seed)
        );
    }

    public static Reproduction Counting(int runs, FitContext context)
    {
        ComponentVote[] votes = Simulated.Runs(runs, context, seed => Count(seed));
        return new Reproduction(
            "How many components (Yi ch. 3)",
            $"{runs} runs of 8 sources in 30 mixtures, with sensor noise of SD 0.1 and orders up to 12.",
            [
                .. votes[0]
                    .Criteria.Select(
                        (criterion, c) =>
                            new Figure(
                                $"{criterion.Name}: share of runs that answer 8",
                                votes.Average(vote => vote.Criteria[c].Choice == 8 ? 1.0 : 0),
                                c == 0 ? "1.00" : ""
                            )
                    ),
            ],
            [Sketch(votes[0])]
        );
    }

    public static Sketch Sketch(ComponentVote vote) =>
        new(
            "The criteria",
            "Components",
            "Statistic",
            [
                .. vote.Criteria.Select(criterion =>
                    (
                        $"{criterion.Name}: {criterion.Choice}",
                        criterion.Values.Select((_, i) => (double)criterion.FirstOrder + i).ToArray(),
                        criterion.Values.ToArray()
                    )
                ),
            ]
        );

    /// <summary>The mixtures of seven sources, followed by curves of white noise.</summary>
    public static (double[][] Sources, double[][] Curves) WithOutliers(int outliers, double deviation, int seed)
    {
        var random = new Random(seed);
        (Matrix<double> sources, Matrix<double> mixtures) = Mix(RobustSources, random);
        return (
            sources.ToRowArrays(),
            [
                .. mixtures.ToRowArrays(),
                .. Enumerable
                    .Range(0, outliers)
                    .Select(_ => Enumerable.Range(0, Samples).Select(_ => random.Noise(deviation)).ToArray()),
            ]
        );
    }

    /// <param name="lambda">The default halves the variance near 50 Hz.</param>
    public static FunctionalIca Method(SubspaceMethod method, double lambda = 1e-3) =>
        new(Samples, Samples, new FunctionalIcaOptions(RobustSources, method, Lambda: lambda));

    /// <summary>
    /// (4.7): the mean cosine between the magnitude spectra of the sources and of the components matched to them.
    /// </summary>
    public static double SpectralCosine(double[][] sources, IReadOnlyList<double[]> components) =>
        Scores.Matched([.. sources.Select(Magnitudes)], [.. components.Select(Magnitudes)], Scores.Cosine).Average();

    public static Reproduction Robust(int runs, FitContext context)
    {
        SubspaceMethod[] methods =
        [
            SubspaceMethod.Ffobi,
            SubspaceMethod.Pfica,
            SubspaceMethod.Kendall,
            SubspaceMethod.Robpca,
        ];
        string[] names = ["fFOBI", "pFICA", "Kendall", "ROBPCA"];
        FunctionalIca[] fits = [.. methods.Select(method => Method(method))];
        (int Outliers, double Deviation, string Paper)[] cases =
        [
            (0, 0, "0.78 0.76 0.78 0.80"),
            (10, 20, "0.73 0.63 0.75 0.77"),
            (30, 20, "0.62 0.60 0.70 0.64"),
            (10, 100, ""),
            (30, 100, ""),
        ];
        (double Cosine, double Lagged)[][][] results = Simulated.Runs(runs, context, seed => cases
                .Select(design =>
                {
                    (double[][] sources, double[][] curves) = WithOutliers(design.Outliers, design.Deviation, seed);
                    return fits.Select(ica => ica.Fit(curves, seed).Components)
                        .Select(found =>
                            (
                                SpectralCosine(sources, found),
                                design == cases[3]
                                    ? Scores.Matched(sources, found, LaggedCorrelation).Average()
                                    : double.NaN
                            )
                        )
                        .ToArray();
                })
                .ToArray());
        double Mean(int design, int method) => results.Average(run => run[design][method].Cosine);
        string Label(int design) =>
            design == 0
                ? "no outliers"
                : $"{100 * cases[design].Outliers / (Channels + cases[design].Outliers)}% outliers of SD "
                    + $"{cases[design].Deviation}";
        return new Reproduction(
            "Robust functional ICA (Yi ch. 4)",
            $"{runs} runs of 7 sources in 30 mixtures, with curves of white noise added. "
                + "The paper's outliers have sizes of 1 to 20.",
            [
                .. from d in Enumerable.Range(0, cases.Length)
                from m in Enumerable.Range(0, 4)
                select new Figure(
                    $"cosine, {Label(d)}, {names[m]}",
                    Mean(d, m),
                    cases[d].Paper.Split(' ').ElementAtOrDefault(m) ?? ""
                ),
                .. names.Select(
                    (name, m) =>
                        new Figure($"lagged correlation, {Label(3)}, {name}", results.Average(run => run[3][m].Lagged))
                ),
            ],
            [
                new(
                    "With outliers of SD 100",
                    "Outliers among the curves, %",
                    "Cosine of the spectra",
                    [
                        .. names.Select(
                            (name, m) =>
                                (name, new double[] { 0, 25, 50 }, new[] { Mean(0, m), Mean(3, m), Mean(4, m) })
                        ),
                    ]
                ),
            ]
        );
    }

    // (4.6), normalised.
    private static double LaggedCorrelation(double[] a, double[] b)
    {
        double[] x = [.. CreateVector.Dense(a) - a.Mean()];
        double[] y = [.. CreateVector.Dense(b) - b.Mean()];
        return Enumerable
            .Range(0, MostLag + 1)
            .Max(lag =>
                Math.Max(Math.Abs(Scores.Cosine(x[lag..], y[..^lag])), Math.Abs(Scores.Cosine(x[..^lag], y[lag..])))
            );
    }

    private static double[] Magnitudes(double[] curve)
    {
        Complex[] spectrum = [.. curve.Select(value => (Complex)value)];
        Fourier.Forward(spectrum);
        return [.. spectrum.Take((curve.Length / 2) + 1).Select(value => value.Magnitude)];
    }
}
