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

    // The one design for which the lagged correlation is measured.
    private const int LaggedDesign = 3;

    private static readonly (SubspaceMethod Subspace, string Name)[] Methods =
    [
        (SubspaceMethod.Ffobi, "fFOBI"),
        (SubspaceMethod.Pfica, "pFICA"),
        (SubspaceMethod.Kendall, "Kendall"),
        (SubspaceMethod.Robpca, "ROBPCA"),
    ];

    private static readonly Design[] Designs =
    [
        new(0, 0, "0.78 0.76 0.78 0.80"),
        new(10, 20, "0.73 0.63 0.75 0.77"),
        new(30, 20, "0.62 0.60 0.70 0.64"),
        new(10, 100, ""),
        new(30, 100, ""),
    ];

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
        Matrix<double> raw = CreateMatrix.Dense(Samples, sourceCount, (n, k) => shapes[k]((double)n / Samples));
        Matrix<double> sources = raw.Centred().WithUnitColumns().Transpose() * Math.Sqrt(Samples);
        Matrix<double> mixing = CreateMatrix.Dense(Channels, sourceCount, (_, _) => random.Noise());
        Matrix<double> noise = CreateMatrix.Dense(Channels, Samples, (_, _) => random.Noise(0.1));
        return (sources, mixing.Times(sources) + noise);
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
        List<Figure> figures = [];
        foreach ((int c, CountCriterion criterion) in votes[0].Criteria.Index())
        {
            double share = votes.Average(vote => vote.Criteria[c].Choice == 8 ? 1.0 : 0);
            figures.Add(new($"{criterion.Name}: share of runs that answer 8", share, c == 0 ? "1.00" : ""));
        }

        return new Reproduction(
            "How many components (Yi ch. 3)",
            $"{runs} runs of 8 sources in 30 mixtures, with sensor noise of SD 0.1 and orders up to 12.",
            figures,
            [Sketch(votes[0])]
        );
    }

    public static Sketch Sketch(ComponentVote vote)
    {
        List<(string Name, double[] X, double[] Y)> series = [];
        foreach (CountCriterion criterion in vote.Criteria)
        {
            double[] orders = [.. criterion.Values.Select((_, i) => (double)criterion.FirstOrder + i)];
            series.Add(($"{criterion.Name}: {criterion.Choice}", orders, [.. criterion.Values]));
        }

        return new Sketch("The criteria", "Components", "Statistic", series);
    }

    /// <summary>The mixtures of seven sources, followed by curves of white noise.</summary>
    public static (double[][] Sources, double[][] Curves) WithOutliers(int outliers, double deviation, int seed)
    {
        var random = new Random(seed);
        (Matrix<double> sources, Matrix<double> mixtures) = Mix(RobustSources, random);
        List<double[]> curves = [.. mixtures.ToRowArrays()];
        for (int outlier = 0; outlier < outliers; outlier++)
        {
            curves.Add([.. Enumerable.Range(0, Samples).Select(_ => random.Noise(deviation))]);
        }

        return (sources.ToRowArrays(), [.. curves]);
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
        FunctionalIca[] fits = [.. Methods.Select(method => Method(method.Subspace))];
        Recovery[][,] results = Simulated.Runs(runs, context, seed => RecoverAll(fits, seed));
        double MeanCosine(int design, int method) => results.Average(run => run[design, method].Cosine);

        List<Figure> figures = [];
        foreach ((int d, Design design) in Designs.Index())
        {
            for (int m = 0; m < Methods.Length; m++)
            {
                string paper = design.Paper.Split(' ').ElementAtOrDefault(m) ?? "";
                figures.Add(new($"cosine, {design.Label}, {Methods[m].Name}", MeanCosine(d, m), paper));
            }
        }

        List<(string Name, double[] X, double[] Y)> series = [];
        for (int m = 0; m < Methods.Length; m++)
        {
            double lagged = results.Average(run => run[LaggedDesign, m].Lagged);
            figures.Add(new($"lagged correlation, {Designs[LaggedDesign].Label}, {Methods[m].Name}", lagged));
            series.Add((Methods[m].Name, [0, 25, 50], [MeanCosine(0, m), MeanCosine(3, m), MeanCosine(4, m)]));
        }

        return new Reproduction(
            "Robust functional ICA (Yi ch. 4)",
            $"{runs} runs of 7 sources in 30 mixtures, with curves of white noise added. "
                + "The paper's outliers have sizes of 1 to 20.",
            figures,
            [new("With outliers of SD 100", "Outliers among the curves, %", "Cosine of the spectra", series)]
        );
    }

    /// <returns>[design, method].</returns>
    private static Recovery[,] RecoverAll(FunctionalIca[] fits, int seed)
    {
        var results = new Recovery[Designs.Length, fits.Length];
        foreach ((int d, Design design) in Designs.Index())
        {
            (double[][] sources, double[][] curves) = WithOutliers(design.Outliers, design.Deviation, seed);
            for (int m = 0; m < fits.Length; m++)
            {
                IReadOnlyList<double[]> found = fits[m].Fit(curves, seed).Components;
                double lagged =
                    d == LaggedDesign ? Scores.Matched(sources, found, LaggedCorrelation).Average() : double.NaN;
                results[d, m] = new Recovery(SpectralCosine(sources, found), lagged);
            }
        }

        return results;
    }

    // (4.6), normalised.
    private static double LaggedCorrelation(double[] a, double[] b)
    {
        double[] x = [.. CreateVector.Dense(a) - a.Mean()];
        double[] y = [.. CreateVector.Dense(b) - b.Mean()];
        double largest = 0;
        for (int lag = 0; lag <= MostLag; lag++)
        {
            largest = Math.Max(largest, Math.Abs(Scores.Cosine(x[lag..], y[..^lag])));
            largest = Math.Max(largest, Math.Abs(Scores.Cosine(x[..^lag], y[lag..])));
        }

        return largest;
    }

    private static double[] Magnitudes(double[] curve)
    {
        Complex[] spectrum = [.. curve.Select(value => (Complex)value)];
        Fourier.Forward(spectrum);
        return [.. spectrum.Take((curve.Length / 2) + 1).Select(value => value.Magnitude)];
    }

    private readonly record struct Recovery(double Cosine, double Lagged);

    /// <param name="Paper">The paper's cosines, in the order of the methods.</param>
    private sealed record Design(int Outliers, double Deviation, string Paper)
    {
        public string Label =>
            Outliers == 0 ? "no outliers" : $"{100 * Outliers / (Channels + Outliers)}% outliers of SD {Deviation}";
    }
}
