using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <param name="Weights">[group][score], on the orthonormal groups.</param>
internal sealed record GroupFit(double Intercept, double[][] Weights)
{
    public double Size(int group) => TensorPrimitives.Norm<double>(Weights[group]);
}

/// <summary>
/// Yi (2.11): minimises the mean logistic loss plus a penalty on the length of each group's weights.
/// The intercept is free.
/// </summary>
internal sealed class GroupLogistic
{
    private const int PathLength = 12;
    private const double SmallestShare = 0.05;
    private const double ScadA = 3.7;
    private const int ScadRounds = 2;

    private readonly (double[] Mean, Matrix<double> Whitening)[] _scaling;
    private readonly double[] _targets;

    /// <param name="groups">Each [trial, score]. They are centred and made orthonormal: XᵀX / n = I.</param>
    public GroupLogistic(Matrix<double>[] groups, int[] labels)
    {
        _targets = [.. labels.Select(label => (double)label)];
        _scaling =
        [
            .. groups.Select(group => (group.MeanRow(), group.Centred().Scatter(1.0 / labels.Length).Raised(-0.5))),
        ];
        Groups = [.. groups.Select(Orthonormal)];
        Vector<double> centred = CreateVector.Dense(_targets) - _targets.Average();
        double EmptyingLambda(Matrix<double> group) =>
            (centred * group).L2Norm() / labels.Length / Math.Sqrt(group.ColumnCount);
        LargestLambda = Groups.Select(EmptyingLambda).DefaultIfEmpty().Max() * (1 + 1e-12);
    }

    /// <summary>The penalties along a path, as shares of <see cref="LargestLambda"/>.</summary>
    public static double[] Shares { get; } =
    [.. Enumerable.Range(0, PathLength).Select(step => Math.Pow(SmallestShare, step / (PathLength - 1.0)))];

    public Matrix<double>[] Groups { get; }

    /// <summary>From this penalty on, the model is the intercept alone.</summary>
    public double LargestLambda { get; }

    public GroupFit Empty =>
        new(
            Math.Log(_targets.Sum() / (_targets.Length - _targets.Sum())),
            [.. Groups.Select(group => new double[group.ColumnCount])]
        );

    /// <summary>
    /// One model for each of <see cref="Shares"/>, from the emptiest on.
    /// For LARS, step i holds the first i groups to enter.
    /// </summary>
    public IEnumerable<GroupFit> Path(GroupPenalty penalty) =>
        penalty == GroupPenalty.Lars ? LarsPath() : PenalisedPath(scad: penalty == GroupPenalty.Scad);

    /// <summary>Block descent on the loss's quadratic bound, whose curvature is 1/4 for an orthonormal group.</summary>
    /// <param name="lambda">For each group; the penalty is λ·√s·|β|.</param>
    public GroupFit Solve(GroupFit start, Func<int, double> lambda, double tolerance = 1e-3, int mostSweeps = 100)
    {
        int n = _targets.Length;
        double intercept = start.Intercept;
        double[][] weights = [.. start.Weights.Select(group => (double[])group.Clone())];
        double[] thresholds = [.. Groups.Select((group, g) => 4 * lambda(g) * Math.Sqrt(group.ColumnCount))];
        double[] logits = Logits(start, Groups, n);
        double[] residual = new double[n];
        for (int sweep = 0; sweep < mostSweeps; sweep++)
        {
            // The working residual 4·(y − p) stays that of one bound for the whole sweep;
            // the logits take up what it loses.
            TensorPrimitives.Sigmoid<double>(logits, residual);
            TensorPrimitives.Subtract<double>(_targets, residual, residual);
            TensorPrimitives.Multiply<double>(residual, 4, residual);
            TensorPrimitives.Add<double>(logits, residual, logits);
            double shift = TensorPrimitives.Sum<double>(residual) / n;
            double largest = Math.Abs(shift);
            intercept += shift;
            TensorPrimitives.Subtract<double>(residual, shift, residual);
            for (int g = 0; g < Groups.Length; g++)
            {
                if (double.IsFinite(thresholds[g]))
                {
                    largest = Math.Max(largest, Update(Groups[g], weights[g], thresholds[g], residual));
                }
            }

            TensorPrimitives.Subtract<double>(logits, residual, logits);
            if (largest < tolerance)
            {
                break;
            }
        }

        return new GroupFit(intercept, weights);
    }

    /// <summary>The log odds of class 1 for trials whose groups are as the constructor took them.</summary>
    public double[] Predict(GroupFit fit, Matrix<double>[] groups, int trials)
    {
        // A group without weights adds nothing, so it need not be scaled.
        Matrix<double>[] scaled = [.. groups.Select((group, g) => fit.Size(g) > 0 ? Orthonormal(group, g) : group)];
        return Logits(fit, scaled, trials);
    }

    private static double[] Logits(GroupFit fit, Matrix<double>[] groups, int trials)
    {
        double[] logits = [.. Enumerable.Repeat(fit.Intercept, trials)];
        for (int g = 0; g < groups.Length; g++)
        {
            for (int k = 0; k < fit.Weights[g].Length; k++)
            {
                TensorPrimitives.MultiplyAdd<double>(groups[g].ColumnSpan(k), fit.Weights[g][k], logits, logits);
            }
        }

        return logits;
    }

    /// <summary>Group soft thresholding. Changes the weights and the residual.</summary>
    /// <returns>The largest change of a weight.</returns>
    private static double Update(Matrix<double> group, double[] weights, double threshold, double[] residual)
    {
        Span<double> free = stackalloc double[weights.Length];
        double squares = 0;
        double largest = 0;
        for (int k = 0; k < free.Length; k++)
        {
            free[k] = weights[k] + (TensorPrimitives.Dot<double>(group.ColumnSpan(k), residual) / residual.Length);
            squares += free[k] * free[k];
        }

        double shrink = squares > threshold * threshold ? 1 - (threshold / Math.Sqrt(squares)) : 0;
        for (int k = 0; k < free.Length; k++)
        {
            double change = (shrink * free[k]) - weights[k];
            if (change != 0)
            {
                TensorPrimitives.MultiplyAdd<double>(group.ColumnSpan(k), -change, residual, residual);
                weights[k] = shrink * free[k];
                largest = Math.Max(largest, Math.Abs(change));
            }
        }

        return largest;
    }

    private Matrix<double> Orthonormal(Matrix<double> group, int g) =>
        group.Minus(_scaling[g].Mean).Times(_scaling[g].Whitening);

    private IEnumerable<GroupFit> PenalisedPath(bool scad)
    {
        GroupFit lasso = Empty;
        foreach (double share in Shares)
        {
            double lambda = share * LargestLambda;
            lasso = Solve(lasso, _ => lambda);
            yield return scad ? Scad(lasso, lambda) : lasso;
        }
    }

    private IEnumerable<GroupFit> LarsPath()
    {
        int[] order = GroupLars.Order(Groups, _targets, PathLength - 1);

        // The refit keeps the path's smallest penalty, since separable classes have no finite optimum without one.
        double lambda = SmallestShare * LargestLambda;
        GroupFit fit = Empty;
        for (int step = 0; step < PathLength; step++)
        {
            int[] entered = [.. order.Take(step)];
            fit = Solve(fit, g => entered.Contains(g) ? lambda : double.PositiveInfinity);
            yield return fit;
        }
    }

    // SCAD is not convex. Each round solves the LASSO whose penalties are SCAD's slopes at the last answer.
    private GroupFit Scad(GroupFit lasso, double lambda)
    {
        GroupFit fit = lasso;
        for (int round = 0; round < ScadRounds; round++)
        {
            GroupFit last = fit;
            fit = Solve(last, g => ScadSlope(last, g, lambda), mostSweeps: 40);
        }

        return fit;
    }

    private double ScadSlope(GroupFit fit, int group, double lambda)
    {
        double size = fit.Size(group) / Math.Sqrt(Groups[group].ColumnCount);
        return Math.Clamp(((ScadA * lambda) - size) / (ScadA - 1), 0, lambda);
    }
}
