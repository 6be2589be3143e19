using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>Preconditioned ICA for real data (Ablin, Cardoso and Gramfort 2018; Viana §3.6).</summary>
/// <remarks>
/// L-BFGS on relative updates W ← (I + E)·W, with the loss Σ E[log cosh yᵢ] − log|det W|. The preconditioner is the
/// block Hessian that holds for independent sources, in the form that needs no further pass over the signal.
/// Picard-O (§3.6.1) keeps W orthogonal and flips the sign of sub-Gaussian terms.
/// </remarks>
/// <param name="Tolerance">On the largest entry of the relative gradient.</param>
internal sealed record Picard(bool Orthogonal, double Tolerance = 1e-5, int MaxIterations = 1000) : IIcaMethod
{
    private const int MemorySteps = 15;
    private const int MostHalvings = 10;
    private const double LeastCurvature = 0.01;
    private const double LossRounding = 1e-5;

    public Separation Separate(WhitenedSignal signal, FitContext context) =>
        Separate(signal, Matrices.RandomRotation(signal.Components, context.Seed), context);

    public Separation Separate(WhitenedSignal signal, Matrix<double> start, FitContext context)
    {
        var memory = new List<(Matrix<double> Step, Matrix<double> Change)>();
        Point point = Evaluate(start, new ScoreMoments(signal, start));
        int iteration = 0;
        for (; point.LargestGradient >= Tolerance && iteration < MaxIterations; iteration++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)iteration / MaxIterations);
            (Point Next, Matrix<double> Step)? found = LineSearch(signal, point, Direction(point, memory));
            if (found is null)
            {
                // Try again along the preconditioned gradient, unless that was it.
                if (memory.Count == 0)
                {
                    break;
                }

                memory.Clear();
                continue;
            }

            (Point next, Matrix<double> step) = found.Value;
            Matrix<double> change = next.Gradient - point.Gradient;
            if (!next.Signs.SequenceEqual(point.Signs))
            {
                // Other signs make another loss, for which the stored curvature does not hold.
                memory.Clear();
            }
            else if (step.Inner(change) > 0)
            {
                memory.Add((step, change));
                memory.RemoveRange(0, Math.Max(0, memory.Count - MemorySteps));
            }

            point = next;
        }

        return new Separation(point.Unmixing, iteration, point.LargestGradient < Tolerance);
    }

    private Point Evaluate(Matrix<double> unmixing, ScoreMoments moments)
    {
        Matrix<double> scoreBySource = moments.ScoreBySignal.Times(unmixing.Transpose());
        if (!Orthogonal)
        {
            double[] ones = [.. Enumerable.Repeat(1.0, unmixing.RowCount)];
            Matrix<double> gradient = scoreBySource - CreateMatrix.DiagonalIdentity<double>(unmixing.RowCount);
            double logDeterminant = unmixing.LU().U.Diagonal().Sum(pivot => Math.Log(Math.Abs(pivot)));
            return new Point(unmixing, moments, ones, gradient, logDeterminant);
        }

        double[] signs = moments.Signs(unmixing);
        Matrix<double> skewGradient = scoreBySource.MapIndexed(
            (i, j, value) => ((signs[i] * value) - (signs[j] * scoreBySource[j, i])) / 2
        );
        return new Point(unmixing, moments, signs, skewGradient, LogDeterminant: 0);
    }

    /// <summary>Halves the step until the loss falls; null if it never does.</summary>
    private (Point Next, Matrix<double> Step)? LineSearch(WhitenedSignal signal, Point point, Matrix<double> step)
    {
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(signal.Components);
        for (int halvings = 0; halvings <= MostHalvings; halvings++)
        {
            // Cayley's transform of a skew step is a rotation, and equals its exponential to second order.
            Matrix<double> update = Orthogonal ? (identity - (step / 2)).Solve(identity + (step / 2)) : identity + step;
            Matrix<double> unmixing = update.Times(point.Unmixing);
            Point next = Evaluate(unmixing, new ScoreMoments(signal, unmixing));

            double rise = next.Loss(point.Signs) - point.Loss(point.Signs);
            if (Math.Abs(rise) < LossRounding)
            {
                // The change is lost in rounding, but the slopes at both ends still give its sign.
                rise = step.Inner(point.Gradient) + step.Inner(next.Gradient);
            }

            if (rise < 0)
            {
                return (next, step);
            }

            step /= 2;
        }

        return null;
    }

    // The two-loop recursion of L-BFGS.
    private Matrix<double> Direction(Point point, List<(Matrix<double> Step, Matrix<double> Change)> memory)
    {
        Matrix<double> direction = -point.Gradient;
        double[] shares = new double[memory.Count];
        for (int k = memory.Count - 1; k >= 0; k--)
        {
            shares[k] = memory[k].Step.Inner(direction) / memory[k].Step.Inner(memory[k].Change);
            direction.AddScaled(memory[k].Change, -shares[k]);
        }

        direction = Orthogonal ? PreconditionRotation(point, direction) : Precondition(point, direction);
        foreach ((int k, (Matrix<double> step, Matrix<double> change)) in memory.Index())
        {
            direction.AddScaled(step, shares[k] - (change.Inner(direction) / step.Inner(change)));
        }

        return direction;
    }

    // Each pair (i, j) has the block [[a, 1], [1, b]] with a = E[tanh′ yᵢ]·E[yⱼ²], shifted to be positive definite.
    private static Matrix<double> Precondition(Point point, Matrix<double> gradient)
    {
        double[] variances = [.. point.Unmixing.PointwiseMultiply(point.Unmixing).RowSums()];
        double[] slopes = point.Moments.Slope;
        return CreateMatrix.Dense(variances.Length, variances.Length, Solve);

        double Solve(int i, int j)
        {
            if (i == j)
            {
                return gradient[i, i] / (1 + point.Moments.Curvature[i]);
            }

            double a = slopes[i] * variances[j];
            double b = slopes[j] * variances[i];
            double smallerEigenvalue = (a + b - Math.Sqrt(((a - b) * (a - b)) + 4)) / 2;
            double shift = Math.Max(0, LeastCurvature - smallerEigenvalue);
            double determinant = ((a + shift) * (b + shift)) - 1;
            return (((b + shift) * gradient[i, j]) - gradient[j, i]) / determinant;
        }
    }

    private static Matrix<double> PreconditionRotation(Point point, Matrix<double> gradient)
    {
        // |E[tanh′ yᵢ] − E[yᵢ·tanh yᵢ]|, which is 0 for a Gaussian source.
        Vector<double> scoreBySource = point.Moments.ScoreBySignal.PointwiseMultiply(point.Unmixing).RowSums();
        double[] nonGaussianity = [.. point.Moments.Slope.Select((slope, i) => Math.Abs(slope - scoreBySource[i]))];
        return gradient.MapIndexed(
            (i, j, value) => value / Math.Max(LeastCurvature, (nonGaussianity[i] + nonGaussianity[j]) / 2)
        );
    }

    private sealed record Point(
        Matrix<double> Unmixing,
        ScoreMoments Moments,
        double[] Signs,
        Matrix<double> Gradient,
        double LogDeterminant
    )
    {
        public double LargestGradient { get; } = Gradient.AsColumnMajorArray().Max(Math.Abs);

        public double Loss(double[] signs) =>
            Moments.LogCosh.Zip(signs, (mean, sign) => mean * sign).Sum() - LogDeterminant;
    }
}
