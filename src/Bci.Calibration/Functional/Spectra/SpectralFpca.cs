using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

/// <param name="Splines">More follow narrower peaks, and more of the noise.</param>
/// <param name="Hann">Tapers each window, which the paper does not.</param>
public sealed record SpectralOptions(
    double LowHz = 4,
    double HighHz = 30,
    int Splines = 15,
    int Components = 2,
    bool Hann = false
);

/// <summary>
/// Turns a window's spectrum into a few numbers: functional principal component scores and probes, after Xie.
/// </summary>
public sealed class SpectralFpca
{
    private readonly Periodogram _periodogram;

    /// <param name="windows">[window][sample], µV; one channel, all of one length.</param>
    /// <exception cref="Core.BadInputException">
    /// A value is not finite, or the options do not fit the windows.
    /// </exception>
    public SpectralFpca(IReadOnlyList<double[]> windows, double sampleRateHz, SpectralOptions? options = null)
    {
        options ??= new SpectralOptions();
        Matrix<double> rows = CurveMatrices.FromRows(windows);
        _periodogram = Periodogram.Between(options.LowHz, options.HighHz, rows.ColumnCount, sampleRateHz, options.Hann);
        Basis = new SplineBasis(options.Splines, FrequenciesHz.Count, FrequenciesHz[0], FrequenciesHz[^1]);
        Pca = new FunctionalPca(Basis, Basis.Fit(_periodogram.Of(rows)), options.Components);
    }

    public IReadOnlyList<double> FrequenciesHz => _periodogram.FrequenciesHz;

    /// <summary>[component]: its share of the variance of the smoothed spectra.</summary>
    public IReadOnlyList<double> VarianceShares => [.. Pca.Eigenvalues.Select(value => value / Pca.TotalVariance)];

    /// <summary>[component][frequency].</summary>
    public IReadOnlyList<double[]> Eigenfunctions => Pca.Eigenfunctions.Transpose().Times(Basis.Values).ToRowArrays();

    internal SplineBasis Basis { get; }

    internal FunctionalPca Pca { get; }

    /// <returns>[window][component].</returns>
    public double[][] Scores(IReadOnlyList<double[]> windows) => Pca.Scores(Coefficients(windows)).ToRowArrays();

    /// <summary>
    /// The mean and the standard deviation of a group's smoothed spectra, [frequency]: the two kinds of probe.
    /// </summary>
    public (double[] Mean, double[] Deviation) Summarise(IReadOnlyList<double[]> windows)
    {
        Matrix<double> smoothed = Coefficients(windows).Times(Basis.Values);
        return (smoothed.MeanRow(), [.. smoothed.EnumerateColumns().Select(column => column.StandardDeviation())]);
    }

    /// <summary>Xie (6)–(8): the integral of a weight curve times each window's smoothed spectrum.</summary>
    /// <param name="weight">
    /// [frequency]. A spline, such as a mean, is integrated exactly, and any other curve by the trapezoid rule.
    /// </param>
    public double[] Probe(IReadOnlyList<double[]> windows, double[] weight)
    {
        if (weight.Length != FrequenciesHz.Count)
        {
            throw new Core.BadInputException(
                $"The probe has {weight.Length} values for {FrequenciesHz.Count} frequencies. Give one for each."
            );
        }

        Matrix<double> curve = CurveMatrices.FromRows([weight]);
        Matrix<double> spline = Basis.Fit(curve);
        double misfit = (spline.Times(Basis.Values) - curve).FrobeniusNorm();
        bool isSpline = misfit <= 1e-9 * TensorPrimitives.Norm<double>(weight);
        Matrix<double> integrals = isSpline ? Basis.Gram.Times(spline.Transpose()) : TrapezoidIntegrals(weight);
        return Coefficients(windows).Times(integrals).AsColumnMajorArray();
    }

    internal Matrix<double> Coefficients(IReadOnlyList<double[]> windows) =>
        Basis.Fit(_periodogram.Of(CurveMatrices.FromRows(windows)));

    /// <summary>[spline, 1]: the integral of each spline times the weight curve.</summary>
    private Matrix<double> TrapezoidIntegrals(double[] weight)
    {
        double stepHz = FrequenciesHz[1] - FrequenciesHz[0];
        double[] areas = Array.ConvertAll(weight, value => value * stepHz);
        areas[0] /= 2;
        areas[^1] /= 2;
        return Basis.Values.Times(CreateMatrix.Dense(areas.Length, 1, areas));
    }
}
