using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>Durbin-Watson (Yi 3.1) and KMO (3.2–3.3) of what q components leave over.</summary>
/// <remarks>
/// ICA only rotates the q principal components, so the residual is that of PCA and follows from two covariances.
/// </remarks>
internal static class ResidualCriteria
{
    /// <param name="signal">[sample, channel], in order of time.</param>
    /// <returns>Each for 1 to <paramref name="most"/> components.</returns>
    public static (double[] DurbinWatson, double[] Kmo) Of(Matrix<double> signal, int most)
    {
        int samples = signal.RowCount;
        int channels = signal.ColumnCount;
        Matrix<double> scatter = signal.Centred().Scatter();
        Matrix<double> axes = Axes.OfSymmetric(scatter).Vectors;
        Matrix<double> differences =
            signal.SubMatrix(1, samples - 1, 0, channels) - signal.SubMatrix(0, samples - 1, 0, channels);
        Matrix<double> stepScatter = differences.Scatter();
        double floor = CurveMatrices.RankTolerance * scatter.Diagonal().Maximum();
        double[] durbinWatson = new double[most];
        double[] kmo = new double[most];
        for (int order = 1; order <= most; order++)
        {
            Matrix<double> rest = axes.SubMatrix(0, channels, order, channels - order);
            Matrix<double> projector = rest.Times(rest.Transpose());
            Matrix<double> residual = projector.Times(scatter).Times(projector);
            Matrix<double> steps = projector.Times(stepScatter).Times(projector);
            durbinWatson[order - 1] = MeanDurbinWatson(residual, steps, floor);
            kmo[order - 1] = Kmo(residual, floor);
        }

        return (durbinWatson, kmo);
    }

    // Over the channels that have a residual. Without any it is 2, as for white noise.
    private static double MeanDurbinWatson(Matrix<double> residual, Matrix<double> steps, double floor) =>
        Enumerable
            .Range(0, residual.RowCount)
            .Where(c => residual[c, c] > floor)
            .Select(c => steps[c, c] / residual[c, c])
            .DefaultIfEmpty(2)
            .Average();

    // The residual has lost q dimensions, so the partial correlations need a pseudo-inverse.
    // (3.3) prints a sum under the root; it is a product.
    private static double Kmo(Matrix<double> residual, double floor)
    {
        Matrix<double> correlations = UnitDiagonal(residual, floor);
        double plain = OffDiagonalSquares(correlations);
        double partial = OffDiagonalSquares(UnitDiagonal(correlations.Raised(-1), 0));
        return plain > 0 ? plain / (plain + partial) : 0.5;
    }

    private static Matrix<double> UnitDiagonal(Matrix<double> matrix, double floor) =>
        matrix.MapIndexed(
            (i, j, value) =>
                matrix[i, i] > floor && matrix[j, j] > floor ? value / Math.Sqrt(matrix[i, i] * matrix[j, j]) : 0
        );

    private static double OffDiagonalSquares(Matrix<double> matrix) =>
        matrix.Inner(matrix) - matrix.Diagonal().Sum(value => value * value);
}
