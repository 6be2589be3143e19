using Bci.Calibration.Numerics;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <param name="Components">[component][sample]: time courses, orthonormal in L2.</param>
/// <param name="Weights">
/// [curve][component]: each curve's projection on each component. Over channels, a column is a scalp map.
/// </param>
/// <param name="Outlyingness">
/// [curve]: its distance from the bulk, within the subspace or away from it, over the cutoff. Above 1 is an outlier.
/// </param>
public sealed record FunctionalIcaResult(
    IReadOnlyList<double[]> Components,
    IReadOnlyList<double[]> Weights,
    IReadOnlyList<double> Outlyingness
);

/// <summary>
/// Finds the waveforms that a set of curves share (Yi §4.2.1, Vidal §3).
/// Whole curves are the observations, so it gives no filter for new data.
/// </summary>
/// <remarks>
/// Yi (4.1) whitens before the subspace is found, which leaves PCA nothing to rank.
/// Here, as in Vidal, the scores are whitened after it.
/// </remarks>
public sealed class FunctionalIca
{
    private readonly FunctionalIcaOptions _options;
    private readonly Lazy<SmoothedPca> _smoothed;

    /// <summary>Prepares for curves of one length; one instance serves any number of epochs.</summary>
    /// <exception cref="BadInputException">The options do not fit that many samples.</exception>
    public FunctionalIca(int samples, double sampleRateHz, FunctionalIcaOptions options)
    {
        bool lambdaFits = options.Lambda is >= 0 and < double.PositiveInfinity;
        bool shareFits = options.CleanShare is >= 0.5 and <= 1;
        if (sampleRateHz is not > 0 || !lambdaFits || !shareFits)
        {
            throw new BadInputException(
                "Functional ICA needs a rate above 0, "
                    + $"a finite lambda of 0 or more and a clean share of 0.5 to 1, not {sampleRateHz}, "
                    + $"{options.Lambda} and {options.CleanShare}."
            );
        }

        _options = options;
        int defaultSplines = Math.Max(SplineBasis.Fewest, (int)Math.Min(200 * samples / sampleRateHz, samples / 2));
        Basis = new SplineBasis(options.Splines ?? defaultSplines, samples, 0, (samples - 1) / sampleRateHz);
        _smoothed = new(() => new SmoothedPca(Basis));
    }

    internal FunctionalIca(SmoothedPca smoothed, FunctionalIcaOptions options)
    {
        Basis = smoothed.Basis;
        _smoothed = new(smoothed);
        _options = options;
    }

    internal SplineBasis Basis { get; }

    /// <param name="curves">[curve][sample].</param>
    /// <exception cref="BadInputException">
    /// A value is not finite, or there are too few curves for the components.
    /// </exception>
    public FunctionalIcaResult Fit(IReadOnlyList<double[]> curves, int seed = 0)
    {
        Matrix<double> rows = CurveMatrices.FromRows(curves);
        (Matrix<double> coordinates, Matrix<double> directions) = Decompose(rows, seed);
        return new FunctionalIcaResult(
            Courses(directions).ToRowArrays(),
            coordinates.Times(directions).ToRowArrays(),
            RobustSubspace.Outlyingness(coordinates, directions)
        );
    }

    /// <returns>
    /// The curves [curve, coordinate] and the components [coordinate, component].
    /// Distances in these coordinates are L2 distances.
    /// </returns>
    internal (Matrix<double> Coordinates, Matrix<double> Directions) Decompose(Matrix<double> curves, int seed = 0)
    {
        int q = _options.Components;
        int trusted =
            _options.Method == SubspaceMethod.Robpca
                ? (int)Math.Ceiling(_options.CleanShare * curves.RowCount)
                : curves.RowCount;
        int most = Math.Min(trusted - 1, Basis.Count);
        if (curves.ColumnCount != Basis.Positions.Length)
        {
            throw new BadInputException(
                $"The curves have {curves.ColumnCount} samples, not the {Basis.Positions.Length} that were announced."
            );
        }

        if (most < 1)
        {
            throw new BadInputException("Functional ICA needs at least 2 curves.");
        }

        if (q < 1 || q > most)
        {
            throw new BadInputException(
                $"{curves.RowCount} curves of {Basis.Count} splines cannot give {q} components. Choose 1 to {most}."
            );
        }

        Matrix<double> coefficients = Basis.Fit(curves);
        Matrix<double> coordinates = coefficients.Times(Basis.Root);
        Matrix<double> subspace = _options.Method switch
        {
            SubspaceMethod.Kendall => RobustSubspace.Kendall(coordinates, q),
            SubspaceMethod.Robpca => RobustSubspace.Robpca(coordinates, q, trusted, new Random(seed)),
            SubspaceMethod.Pfica => _smoothed.Value.Fit(coefficients, _options.Lambda, q, _options.Shrink).Vectors,
            _ => Axes.OfCentred(coordinates.Centred(), q).Vectors,
        };
        return (coordinates, subspace.Times(Axes.Fobi(coordinates.Times(subspace)).Rotation));
    }

    /// <returns>[component, sample].</returns>
    internal Matrix<double> Courses(Matrix<double> directions) =>
        directions.Transpose().Times(Basis.InverseRoot).Times(Basis.Values);
}
