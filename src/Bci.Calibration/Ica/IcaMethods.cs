using Bci.Core;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>Independent component analysis, by any of the methods in <see cref="Names"/>.</summary>
public static class IcaMethods
{
    internal static readonly (string Name, string Summary, IIcaMethod Method)[] Table =
    [
        ("infomax", "Infomax, for super-Gaussian sources", new Infomax(Extended: false)),
        ("extended-infomax", "extended Infomax, for super- and sub-Gaussian sources", new Infomax(Extended: true)),
        ("fastica", "symmetric FastICA with the log cosh contrast", new FastIca()),
        ("sobi", "SOBI, for sources with different spectra", new Sobi()),
        ("jade", "JADE, from fourth-order cumulants", new Jade()),
        ("picard", "Picard: the likelihood of Infomax, maximised by L-BFGS", new Picard(Orthogonal: false)),
        ("picard-o", "Picard with uncorrelated sources, super- or sub-Gaussian", new Picard(Orthogonal: true)),
        ("orica", "online recursive ICA, for super-Gaussian sources", new BatchOrica(SubGaussianSources: 0)),
        ("orica-1", "online recursive ICA with one sub-Gaussian source", new BatchOrica(SubGaussianSources: 1)),
    ];

    public static IReadOnlyList<string> Names { get; } = [.. Table.Select(entry => entry.Name)];

    /// <summary>Decomposes a signal.</summary>
    /// <remarks>The components come in order of explained variance, each with its map's peak positive.</remarks>
    /// <param name="samples">[sample, channel], µV. Samples with a missing value are left out.</param>
    /// <param name="maxComponents">The most principal components to keep; the rank is always a limit.</param>
    /// <exception cref="BadInputException">The method is unknown, or the signal is flat or too short.</exception>
    public static IcaResult Fit(
        string method,
        ReadOnlySpan<float> samples,
        int channelCount,
        int? maxComponents = null,
        FitContext? context = null
    ) => Find(method).Fit(samples, channelCount, maxComponents, context ?? new FitContext());

    internal static IIcaMethod Find(string name) =>
        Array.Find(Table, entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Method
        ?? throw new BadInputException($"There is no ICA method '{name}'. Choose one of {string.Join(", ", Names)}.");

    internal static IcaResult Fit(
        this IIcaMethod method,
        ReadOnlySpan<float> samples,
        int channelCount,
        int? maxComponents,
        FitContext context
    )
    {
        var signal = new WhitenedSignal(samples, channelCount, maxComponents);
        Separation separation =
            signal.Components == 1
                ? new(CreateMatrix.DenseIdentity<double>(1), 0, true)
                : method.Separate(signal, context);
        Matrix<double> unitVariance = separation.Unmixing.NormalizeRows(2);
        Matrix<double> unmixing = unitVariance * signal.Whitening;
        Matrix<double> mixing = signal.Colouring * unitVariance.Inverse();
        if (!double.IsFinite(mixing.FrobeniusNorm()))
        {
            throw new BadInputException(
                "ICA diverged on this signal. Remove drift and bad channels, ask for fewer components, or use picard."
            );
        }

        int[] order = [.. Enumerable.Range(0, signal.Components).OrderByDescending(k => mixing.Column(k).L2Norm())];
        double[,] filters = new double[order.Length, channelCount];
        double[,] maps = new double[channelCount, order.Length];
        foreach ((int position, int k) in order.Index())
        {
            int peakChannel = mixing.Column(k).AbsoluteMaximumIndex();
            double sign = Math.CopySign(1, mixing[peakChannel, k]);
            for (int channel = 0; channel < channelCount; channel++)
            {
                filters[position, channel] = sign * unmixing[k, channel];
                maps[channel, position] = sign * mixing[channel, k];
            }
        }

        context.Progress?.Report(1);
        return new IcaResult(filters, maps, signal.Mean, signal.Rank, separation.Iterations, separation.Converged);
    }
}
