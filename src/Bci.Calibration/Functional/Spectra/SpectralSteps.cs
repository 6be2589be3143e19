using Bci.Calibration.Classifiers;
using Bci.Calibration.Numerics;
using Bci.Calibration.Steps;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Signals;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Pipeline steps whose features are functional scores of each channel's spectrum, fitted on the training windows.
/// </summary>
internal static class SpectralSteps
{
    private const int MostSplines = 15;
    private const int ScoresPerChannel = 2;

    public static IEnumerable<PipelineStep> All =>
        [
            new(
                "fpca",
                StepKind.Features,
                "two functional principal component scores of each channel's log spectrum",
                draft => Add(draft, log: true, Components)
            ),
            new("fpca-linear", StepKind.Features, "the same of the spectrum itself, as Xie has it", draft =>
                Add(draft, log: false, Components)
            ),
            new(
                "probe",
                StepKind.Features,
                "each channel's log spectrum, weighted by the difference of the class means",
                draft => Add(draft, log: true, Probes)
            ),
            new("probe-linear", StepKind.Features, "the same of the spectrum itself", draft =>
                Add(draft, log: false, Probes)
            ),
        ];

    /// <param name="channels">For each channel, its weights [bin, score] and offsets [score].</param>
    public static SpectrumSpec Scored(SpectrumSpec spectrum, (Matrix<double> Weights, double[] Offsets)[] channels)
    {
        List<float> weights = [];
        List<float> offsets = [];
        for (int score = 0; score < channels[0].Offsets.Length; score++)
        {
            offsets.AddRange(channels.Select(channel => (float)channel.Offsets[score]));
            for (int bin = 0; bin < spectrum.Bins; bin++)
            {
                weights.AddRange(channels.Select(channel => (float)channel.Weights[bin, score]));
            }
        }

        return spectrum with
        {
            Weights = [.. weights],
            Offsets = [.. offsets],
        };
    }

    private static void Add(
        PipelineDraft draft,
        bool log,
        Func<SplineBasis, Matrix<double>, Examples, (Matrix<double>, double[])> fit
    )
    {
        draft.BandPass();
        int segment = Math.Min(Hop.RateHz, Hop.Count(draft.WindowSeconds) * Hop.Samples);
        int width = draft.Width;
        double binHz = (double)Hop.RateHz / segment;
        int first = (int)Math.Ceiling(draft.Options.Band.LowHz / binHz);
        int bins = (int)(draft.Options.Band.HighHz / binHz) - first + 1;
        if (bins < SplineBasis.Fewest)
        {
            throw new BadInputException(
                $"The band holds {bins} frequencies {binHz:0.##} Hz apart, "
                    + $"and spectral scores need {SplineBasis.Fewest}. Widen --band."
            );
        }

        var spectrum = new SpectrumSpec(segment, first, bins, log);
        int splines = Math.Clamp(2 * bins / 3, SplineBasis.Fewest, MostSplines);
        var basis = new SplineBasis(splines, bins, first * binHz, (first + bins - 1) * binHz);
        ChainSpec chain = draft.Chain with { Branches = [new BranchSpec([], spectrum)] };
        Examples windows = draft.Data.Examples(chain, draft.StrideHops);
        var channels = new (Matrix<double> Weights, double[] Offsets)[width];
        for (int channel = 0; channel < width; channel++)
        {
            Matrix<double> spectra = CreateMatrix.Dense(windows.Count, bins, (w, bin) =>
                (double)windows.Features[w][(bin * width) + channel]
            );
            channels[channel] = fit(basis, basis.Fit(spectra), windows);
        }

        draft.Branches.Add(new BranchSpec([], Scored(spectrum, channels)));
    }

    private static (Matrix<double>, double[]) Components(
        SplineBasis basis,
        Matrix<double> coefficients,
        Examples windows
    ) => new FunctionalPca(basis, coefficients, ScoresPerChannel).Folded();

    // One probe for each class but the first: its mean curve less the first one's, at unit L2 length.
    private static (Matrix<double>, double[]) Probes(SplineBasis basis, Matrix<double> coefficients, Examples windows)
    {
        double[][] means =
        [
            .. Enumerable.Range(0, windows.ClassCount).Select(label => coefficients.MeanRow(windows.Labels, label)),
        ];
        Matrix<double> differences = CurveMatrices.FromRows(means[1..]).Minus(means[0]);
        Matrix<double> probes = basis.Root.Times(differences.Transpose()).WithUnitColumns();
        Matrix<double> weights = basis.Root.Times(probes);
        return (basis.Fitter.Times(weights), [.. -(CreateVector.Dense(coefficients.MeanRow()) * weights)]);
    }
}
