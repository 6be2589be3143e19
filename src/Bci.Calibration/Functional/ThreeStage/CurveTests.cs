using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Tests of equal mean curves (Yi §2.2.2) for one labelling of whole trials.
/// All curves share the same permutations.
/// </summary>
internal sealed class CurveTests
{
    private readonly int[] _labels;

    // For each class, [labelling, trial]: 1/√(class size) on its members. Labelling 0 is the true one.
    private readonly Matrix<double>[] _members;

    public CurveTests(int[] labels, int permutations, int seed)
    {
        var random = new Random(seed);
        int[][] labellings = [labels, .. Enumerable.Range(0, permutations).Select(_ => (int[])labels.Clone())];
        Array.ForEach(labellings[1..], random.Shuffle);
        _labels = labels;
        _members =
        [
            .. labels
                .CountBy(label => label)
                .OrderBy(tally => tally.Key)
                .Select(tally =>
                    CreateMatrix.Dense(labellings.Length, labels.Length, (labelling, trial) =>
                        labellings[labelling][trial] == tally.Key ? 1 / Math.Sqrt(tally.Value) : 0
                    )
                ),
        ];
    }

    /// <summary>Benjamini and Hochberg's adjusted p-values.</summary>
    public static double[] Adjusted(double[] p)
    {
        double[] adjusted = new double[p.Length];
        double lowest = 1;
        foreach ((int above, int i) in Enumerable.Range(0, p.Length).OrderByDescending(i => p[i]).Index())
        {
            adjusted[i] = lowest = Math.Min(lowest, p[i] * p.Length / (p.Length - above));
        }

        return adjusted;
    }

    /// <summary>
    /// The globalised pointwise F test (Zhang and Liang), with its null distribution matched to a scaled chi-square.
    /// </summary>
    /// <param name="curves">[trial, time].</param>
    public (double P, double MeanF) Gpf(Matrix<double> curves)
    {
        double between = _members.Length - 1;
        double within = curves.RowCount - _members.Length;
        Matrix<double> classes = CreateMatrix.DenseOfRowVectors(_members.Select(members => members.Row(0)));
        Matrix<double> unit = Standardised(curves);
        Matrix<double> explained = classes.Times(unit);
        double meanF =
            explained.PointwiseMultiply(explained).ColumnSums().Average(share => share / Math.Max(1e-12, 1 - share))
            * within
            / between;

        // The squared entries of ZᵀZ and of ZZᵀ have the same sum, so the smaller one serves.
        Matrix<double> residuals = (unit - classes.Transpose().Times(explained)).WithUnitColumns();
        Matrix<double> products = (_labels.Length < curves.ColumnCount ? residuals.Transpose() : residuals).Scatter();
        double c = products.Inner(products) / curves.ColumnCount / curves.ColumnCount;
        double scale = (within - 2) * c / (between * within);
        double freedom = between * within * within / ((within - 2) * (within - 2) * c);
        return (
            c > 0 && meanF > 0 ? SpecialFunctions.GammaUpperRegularized(freedom / 2, meanF / scale / 2)
            : meanF > 0 ? 0
            : 1,
            meanF
        );
    }

    /// <summary>
    /// The functional t-test: for each time, the share of labellings whose largest |t| reaches the one observed there.
    /// </summary>
    public double[] PointwiseP(Matrix<double> curves)
    {
        Matrix<double> shares = Explained(curves);
        double[] largest = new double[shares.RowCount];
        for (int time = 0; time < shares.ColumnCount; time++)
        {
            TensorPrimitives.MaxNumber<double>(largest, shares.ColumnSpan(time), largest);
        }

        return [.. shares.Row(0).Select(observed => ShareReaching(largest, observed))];
    }

    /// <summary>
    /// ITP (Pini and Vantini): each coefficient takes the largest p of Fisher's combination over the runs that contain
    /// it.
    /// </summary>
    public double[] IntervalP(Matrix<double> coefficients)
    {
        Matrix<double> evidence = Explained(coefficients);
        int labellings = evidence.RowCount;
        int count = evidence.ColumnCount;
        int[] all = [.. Enumerable.Range(0, labellings)];
        int[] order = new int[labellings];
        double[] byRank = [.. all.Select(rank => -2 * Math.Log((double)(labellings - rank) / labellings))];
        double[] sorted = new double[labellings];
        double[] sums = new double[labellings];
        for (int k = 0; k < count; k++)
        {
            Span<double> column = evidence.ColumnSpan(k);
            all.CopyTo(order, 0);
            column.CopyTo(sorted);
            Array.Sort(sorted, order);
            for (int rank = 0, firstTied = 0; rank < labellings; rank++)
            {
                firstTied = sorted[rank] > sorted[firstTied] ? rank : firstTied;
                column[order[rank]] = byRank[firstTied];
            }
        }

        double[] p = new double[count];
        for (int first = 0; first < count; first++)
        {
            Array.Clear(sums);
            for (int last = first; last < count; last++)
            {
                TensorPrimitives.Add<double>(sums, evidence.ColumnSpan(last), sums);
                TensorPrimitives.Max(
                    p.AsSpan(first..(last + 1)),
                    ShareReaching(sums, sums[0]),
                    p.AsSpan(first..(last + 1))
                );
            }
        }

        return p;
    }

    private static double ShareReaching(double[] values, double observed)
    {
        int reaching = 0;
        foreach (double value in values)
        {
            reaching += value >= observed - 1e-12 ? 1 : 0;
        }

        return (double)reaching / values.Length;
    }

    // Taking one row off first leaves exact zeros where all trials agree, so that rounding is not blown up into an
    // effect.
    private static Matrix<double> Standardised(Matrix<double> curves) =>
        curves.Minus([.. curves.Row(0)]).Centred().WithUnitColumns();

    // [labelling, column]: the share of the variance that lies between the classes.
    // It orders labellings as |t| and F do.
    private Matrix<double> Explained(Matrix<double> curves)
    {
        Matrix<double> unit = Standardised(curves);
        Matrix<double> total = CreateMatrix.Dense<double>(_members[0].RowCount, curves.ColumnCount);
        foreach (double[] sums in _members.Select(members => members.Times(unit).AsColumnMajorArray()))
        {
            TensorPrimitives.MultiplyAdd<double>(sums, sums, total.AsColumnMajorArray(), total.AsColumnMajorArray());
        }

        return total;
    }
}
