using Bci.Calibration.Numerics;
using Bci.Core;
using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Cubic B-splines on even knots, for curves that are sampled at even steps from one end of a range to the other.
/// </summary>
internal sealed class SplineBasis
{
    public const int Fewest = 4;
    private const int Most = 1000;

    // The basis is a dense matrix, so this is 400 MB.
    private const long MostEntries = 50_000_000;

    public SplineBasis(int count, int samples, double from, double to)
    {
        int most = Math.Min(samples, Most);
        if (samples < Fewest)
        {
            throw new BadInputException(
                $"A curve of {samples} points is too short for cubic splines, which need {Fewest}. Widen the range."
            );
        }

        if (count < Fewest || count > most)
        {
            throw new BadInputException(
                $"{count} splines cannot describe curves of {samples} points. Choose {Fewest} to {most}."
            );
        }

        if ((long)count * samples > MostEntries)
        {
            throw new BadInputException(
                $"{count} splines over {samples} samples are too many; their product may be {MostEntries} at most. "
                    + "Shorten the epoch, or export the recording at a lower rate."
            );
        }

        Count = count;
        From = from;
        KnotSpacing = (to - from) / (count - 3);
        Positions = MathNet.Numerics.Generate.LinearSpaced(samples, from, to);
        Values = At(Positions);

        // Almost as many splines as points leave some combinations of them unseen, hence the pseudo-inverse.
        Fitter = Values.Transpose().Times(Values.Times(Values.Transpose()).Raised(-1));
        Gram = IntegrateProducts();
        Root = Gram.Raised(0.5);
        InverseRoot = Gram.Raised(-0.5);
    }

    public int Count { get; }

    public double From { get; }

    public double KnotSpacing { get; }

    /// <summary>[sample].</summary>
    public double[] Positions { get; }

    /// <summary>[spline, sample]: coefficients times this are the curves.</summary>
    public Matrix<double> Values { get; }

    /// <summary>[sample, spline]: curves times this are their least-squares coefficients.</summary>
    public Matrix<double> Fitter { get; }

    /// <summary>G, the integrals of the splines' products.</summary>
    public Matrix<double> Gram { get; }

    /// <summary>
    /// G^(1/2): coefficients times this are coordinates in which distances are L2 distances between curves.
    /// </summary>
    public Matrix<double> Root { get; }

    public Matrix<double> InverseRoot { get; }

    /// <param name="curves">[curve, sample].</param>
    /// <returns>[curve, spline].</returns>
    public Matrix<double> Fit(Matrix<double> curves)
    {
        if (!curves.IsFinite())
        {
            throw new BadInputException(
                "A curve holds a missing or infinite value, and splines need every value finite. "
                    + "Leave that stretch or channel out."
            );
        }

        return curves.Times(Fitter);
    }

    /// <summary>
    /// [spline, position], by the recursion of Cox and de Boor. The right end belongs to the last interval.
    /// </summary>
    public Matrix<double> At(double[] positions)
    {
        Matrix<double> values = CreateMatrix.Dense<double>(Count, positions.Length);
        for (int column = 0; column < positions.Length; column++)
        {
            double x = (positions[column] - From) / KnotSpacing;
            int first = Math.Clamp((int)x, 0, Count - 4);
            double[] active = ActiveSplines(x, first);
            for (int i = 0; i < active.Length; i++)
            {
                values[first + i, column] = active[i];
            }
        }

        return values;
    }

    /// <summary>The values of the four splines from <paramref name="first"/> on; the others are zero there.</summary>
    /// <param name="x">In knot spacings from the start of the range.</param>
    private double[] ActiveSplines(double x, int first)
    {
        double[] active = [1, 0, 0, 0];
        for (int degree = 1; degree <= 3; degree++)
        {
            double carried = 0;
            for (int i = 0; i < degree; i++)
            {
                double right = Knot(first + 4 + i);
                double left = Knot(first + 4 + i - degree);
                double share = active[i] / (right - left);
                active[i] = carried + ((right - x) * share);
                carried = (x - left) * share;
            }

            active[degree] = carried;
        }

        return active;
    }

    // The knots at both ends are fourfold.
    private double Knot(int index) => Math.Clamp(index - 3, 0, Count - 3);

    // A product of two cubics has degree 6, which four Gauss-Legendre points integrate exactly.
    private Matrix<double> IntegrateProducts()
    {
        var rule = new GaussLegendreRule(0, KnotSpacing, 4);
        List<double> nodes = [];
        for (int interval = 0; interval < Count - 3; interval++)
        {
            double start = From + (interval * KnotSpacing);
            nodes.AddRange(rule.Abscissas.Select(x => start + x));
        }

        Matrix<double> atNodes = At([.. nodes]);
        double[] weights = rule.Weights;
        return atNodes
            .MapIndexed((_, node, value) => value * weights[node % weights.Length])
            .Times(atNodes.Transpose());
    }
}
