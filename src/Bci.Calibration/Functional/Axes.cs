using Bci.Calibration.Numerics;
using Bci.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>Leading eigenvalues, largest first, and their unit vectors, each with its largest entry positive.</summary>
/// <param name="Vectors">[coordinate, axis].</param>
internal sealed record Axes(double[] Values, Matrix<double> Vectors)
{
    public int Rank => Values.Count(value => value > Math.Max(0, CurveMatrices.RankTolerance * Values[0]));

    public static Axes OfSymmetric(Matrix<double> symmetric, int count = int.MaxValue)
    {
        int size = symmetric.RowCount;
        count = Math.Min(count, size);
        SymmetricEigen eigen = new SymmetricEigen(size).Decompose(symmetric.AsColumnMajorArray());
        return WithPositivePeaks(
            eigen.Values[..count],
            CreateMatrix.Dense(size, count, eigen.Vectors[..(count * size)])
        );
    }

    /// <summary>
    /// Principal components, with divisor n − 1. Fewer rows than columns are decomposed through the rows' own products.
    /// </summary>
    public static Axes OfCentred(Matrix<double> rows, int count = int.MaxValue)
    {
        double scale = 1.0 / Math.Max(1, rows.RowCount - 1);
        if (rows.RowCount >= rows.ColumnCount)
        {
            return OfSymmetric(rows.Scatter(scale), count);
        }

        Matrix<double> columns = rows.Transpose();
        Axes dual = OfSymmetric(rows.Times(columns) * scale, count);
        Matrix<double> vectors = columns.Times(dual.Vectors).WithUnitColumns();
        vectors.AsColumnMajorArray().AsSpan(dual.Rank * vectors.RowCount).Clear();
        return WithPositivePeaks(dual.Values, vectors);
    }

    /// <summary>
    /// FOBI (Cardoso 1989): whitens the scores, then rotates them to the eigenvectors of mean(|z|²·z·zᵀ).
    /// </summary>
    /// <param name="scores">[observation, score].</param>
    /// <returns>
    /// Both [score, score]; the independent scores are the centred ones times Whitening times Rotation.
    /// </returns>
    public static (Matrix<double> Whitening, Matrix<double> Rotation) Fobi(Matrix<double> scores)
    {
        Matrix<double> centred = scores.Centred();
        Matrix<double> whitening = centred.Scatter(1.0 / scores.RowCount).Raised(-0.5);
        Matrix<double> white = centred.Times(whitening);
        Vector<double> lengths = white.RowNorms(2);
        Matrix<double> weighted = white.MapIndexed((row, _, value) => value * lengths[row]);
        Matrix<double> rotation = OfSymmetric(weighted.Scatter(1.0 / scores.RowCount)).Vectors;
        return (whitening, rotation);
    }

    private static Axes WithPositivePeaks(double[] values, Matrix<double> vectors)
    {
        for (int axis = 0; axis < values.Length; axis++)
        {
            Vector<double> vector = vectors.Column(axis);
            vectors.SetColumn(axis, vector * Math.CopySign(1, vector[vector.AbsoluteMaximumIndex()]));
        }

        return new Axes(values, vectors);
    }
}
