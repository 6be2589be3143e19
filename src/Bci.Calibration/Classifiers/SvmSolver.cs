using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bci.Calibration.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>Solves the SVM's dual by sequential minimal optimisation (Fan, Chen and Lin 2005).</summary>
/// <remarks>
/// With βᵢ = yᵢ·αᵢ it minimises ½·βᵀKβ − yᵀβ under Σβ = 0 and 0 ≤ yᵢ·βᵢ ≤ Cᵢ. The residual r = y − Kβ is the negative
/// gradient, and the optimum is reached when no β that may rise has a larger r than one that may fall. Each step
/// raises the β with the largest r, and lowers the partner with the largest second-order gain.
/// </remarks>
internal sealed class SvmSolver
{
    private const double LeastCurvature = 1e-12;

    private readonly double[][] _kernel;
    private readonly double[] _diagonal;
    private readonly double[] _residuals;
    private readonly double[] _scores;

    // 0 where β may move that way, else −∞: added to a score, they keep the search free of branches.
    private readonly double[] _mayRise;
    private readonly double[] _mayFall;

    /// <param name="kernel">[row][row], each row filled with zeros to <see cref="RowLength"/>.</param>
    public SvmSolver(double[][] kernel)
    {
        int length = RowLength(kernel.Length);
        _kernel = kernel;
        _residuals = new double[length];
        _scores = new double[length];
        _diagonal = [.. Enumerable.Range(0, length).Select(i => i < kernel.Length ? kernel[i][i] : 0)];
        _mayRise = [.. Enumerable.Repeat(double.NegativeInfinity, length)];
        _mayFall = [.. _mayRise];
    }

    public static int RowLength(int rows) => Wide.RoundUp(rows);

    /// <param name="bounds">yᵢ·Cᵢ; 0 leaves a row out of training.</param>
    /// <returns>β, the bias, and every row's decision value Kβ + bias.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[] Coefficients, double Bias, double[] Decisions) Solve(
        double[] bounds,
        double tolerance,
        int maxSteps
    )
    {
        double[] beta = new double[bounds.Length];
        for (int i = 0; i < beta.Length; i++)
        {
            _residuals[i] = Math.Sign(bounds[i]);
            UpdateLimits(i);
        }

        double highest;
        double lowest;
        for (int step = 0; ; step++)
        {
            TensorPrimitives.Add<double>(_residuals, _mayRise, _scores);
            int up = IndexOfLargest();
            highest = _scores[up];
            lowest = ScoreGains(up);
            if (!(highest - lowest > tolerance) || step == maxSteps)
            {
                break;
            }

            int down = IndexOfLargest();
            double curvature = Math.Max(LeastCurvature, _diagonal[up] + _diagonal[down] - (2 * _kernel[up][down]));
            double ceiling = Math.Max(0, bounds[up]);
            double floor = Math.Min(0, bounds[down]);
            double roomUp = ceiling - beta[up];
            double roomDown = beta[down] - floor;
            double move = Math.Min((highest - _residuals[down]) / curvature, Math.Min(roomUp, roomDown));
            beta[up] = move == roomUp ? ceiling : beta[up] + move;
            beta[down] = move == roomDown ? floor : beta[down] - move;
            TensorPrimitives.MultiplyAdd<double>(_kernel[up], -move, _residuals, _residuals);
            TensorPrimitives.MultiplyAdd<double>(_kernel[down], move, _residuals, _residuals);
            UpdateLimits(up);
            UpdateLimits(down);
        }

        double bias = Bias(highest, lowest);
        return (beta, bias, [.. bounds.Select((bound, i) => Math.Sign(bound) - _residuals[i] + bias)]);

        // A β within rounding of its bound is at it. Taken as free, it alone would set the bias.
        void UpdateLimits(int i)
        {
            double slack = 1e-9 * Math.Abs(bounds[i]);
            _mayRise[i] = beta[i] < Math.Max(0, bounds[i]) - slack ? 0 : double.NegativeInfinity;
            _mayFall[i] = beta[i] > Math.Min(0, bounds[i]) + slack ? 0 : double.NegativeInfinity;
        }
    }

    // With one class alone, one residual is infinite and the other is that class's sign.
    private static double Bias(double highest, double lowest)
    {
        if (double.IsInfinity(highest))
        {
            return lowest;
        }

        return double.IsInfinity(lowest) ? highest : (highest + lowest) / 2;
    }

    private static ReadOnlySpan<double> Lanes(ref readonly Vector<double> vector) =>
        MemoryMarshal.Cast<Vector<double>, double>(new ReadOnlySpan<Vector<double>>(in vector));

    private static Span<Vector<double>> Vectors(double[] values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());

    /// <summary>Scores each partner of <paramref name="up"/> by the fall in the objective.</summary>
    /// <returns>The lowest residual that may fall.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ScoreGains(int up)
    {
        Span<Vector<double>> residuals = Vectors(_residuals);
        Span<Vector<double>> mayFall = Vectors(_mayFall);
        Span<Vector<double>> diagonal = Vectors(_diagonal);
        Span<Vector<double>> row = Vectors(_kernel[up]);
        Span<Vector<double>> scores = Vectors(_scores);
        Vector<double> top = new(_residuals[up]);
        Vector<double> own = new(_diagonal[up]);
        Vector<double> lowest = new(double.PositiveInfinity);
        for (int i = 0; i < scores.Length; i++)
        {
            Vector<double> residual = residuals[i] - mayFall[i];
            Vector<double> gap = Vector.MaxNative(top - residual, Vector<double>.Zero);
            scores[i] = gap * gap / Vector.MaxNative(own + diagonal[i] - row[i] - row[i], new(LeastCurvature));
            lowest = Vector.MinNative(lowest, residual);
        }

        return TensorPrimitives.Min(Lanes(in lowest));
    }

    // Two quick passes beat TensorPrimitives.IndexOfMax, which also has to order NaNs and signed zeros.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int IndexOfLargest()
    {
        Vector<double> largest = new(double.NegativeInfinity);
        foreach (Vector<double> scores in Vectors(_scores))
        {
            largest = Vector.MaxNative(largest, scores);
        }

        long bits = BitConverter.DoubleToInt64Bits(TensorPrimitives.Max(Lanes(in largest)));
        int index = MemoryMarshal.Cast<double, long>(_scores.AsSpan()).IndexOf(bits);
        return Math.Max(0, index);
    }
}
