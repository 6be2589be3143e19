using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Tests of equal mean curves (Yi §2.2.2) for one labelling of whole trials. All curves share the same permutations.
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
        foreach (int[] labelling in labellings.Skip(1))
        {
            random.Shuffle(labelling);
        }

        _labels = labels;
        _members = [.. labels.Distinct().Order().Select(label => Membership(labellings, label))];
    }

    /// <summary>Benjamini and Hochberg's adjusted p-values.</summary>
    public static double[] Adjusted(double[] p)
    {
        double[] adjusted = new double[p.Length];
        double lowest = 1;
        foreach ((int above, int i) in Enumerable.Range(0, p.Length).OrderByDescending(i => p[i]).Index())
        {
            lowest = Math.Min(lowest, p[i] * p.Length / (p.Length - above));
            adjusted[i] = lowest;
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
        Vector<double> shares = explained.PointwiseMultiply(explained).ColumnSums();
        double meanF = shares.Average(share => share / Math.Max(1e-12, 1 - share)) * within / between;

        // The squared entries of ZᵀZ and of ZZᵀ have the same sum, so the smaller one serves.
        Matrix<double> residuals = (unit - classes.Transpose().Times(explained)).WithUnitColumns();
        Matrix<double> products = (_labels.Length < curves.ColumnCount ? residuals.Transpose() : residuals).Scatter();
        double c = products.Inner(products) / curves.ColumnCount / curves.ColumnCount;
        double scale = (within - 2) * c / (between * within);
        double freedom = between * within * within / ((within - 2) * (within - 2) * c);
        if (meanF is not > 0)
        {
            return (1, meanF);
        }

        // Without any residual, every difference between the classes is certain.
        double p = c > 0 ? SpecialFunctions.GammaUpperRegularized(freedom / 2, meanF / scale / 2) : 0;
        return (p, meanF);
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
    /// ITP (Pini and Vantini): each coefficient takes the largest p of Fisher's combination over the intervals around
    /// it.
    /// </summary>
    public double[] IntervalP(Matrix<double> coefficients)
    {
        Matrix<double> evidence = Explained(coefficients);
        ToFisherTerms(evidence);
        int count = evidence.ColumnCount;
        double[] sums = new double[evidence.RowCount];
        double[] p = new double[count];
        for (int first = 0; first < count; first++)
        {
            Array.Clear(sums);
            for (int last = first; last < count; last++)
            {
                TensorPrimitives.Add<double>(sums, evidence.ColumnSpan(last), sums);
                Span<double> interval = p.AsSpan(first..(last + 1));
                TensorPrimitives.Max(interval, ShareReaching(sums, sums[0]), interval);
            }
        }

        return p;
    }

    private static Matrix<double> Membership(int[][] labellings, int label)
    {
        double weight = 1 / Math.Sqrt(labellings[0].Count(other => other == label));
        return CreateMatrix.Dense(labellings.Length, labellings[0].Length, (labelling, trial) =>
            labellings[labelling][trial] == label ? weight : 0
        );
    }

    /// <summary>Replaces each statistic by −2·log p, where p is the share of its column that reaches it.</summary>
    private static void ToFisherTerms(Matrix<double> statistics)
    {
        int labellings = statistics.RowCount;
        int[] all = [.. Enumerable.Range(0, labellings)];
        int[] order = new int[labellings];
        double[] byRank = [.. all.Select(rank => -2 * Math.Log((double)(labellings - rank) / labellings))];
        double[] sorted = new double[labellings];
        for (int k = 0; k < statistics.ColumnCount; k++)
        {
            Span<double> column = statistics.ColumnSpan(k);
            all.CopyTo(order, 0);
            column.CopyTo(sorted);
            Array.Sort(sorted, order);
            int firstTied = 0;
            for (int rank = 0; rank < labellings; rank++)
            {
                if (sorted[rank] > sorted[firstTied])
                {
                    firstTied = rank;
                }

                column[order[rank]] = byRank[firstTied];
            }
        }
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

    // Taking one row off first leaves exact zeros where all trials agree, so rounding cannot pass for an effect.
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
