using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>Standardised examples for a linear classifier, with a last column of ones for its bias.</summary>
internal sealed class DesignMatrix
{
    private readonly double[] _transposed,
        _mean,
        _scale;

    public DesignMatrix(Examples examples)
    {
        (Rows, Columns) = (examples.Count, examples.FeatureCount + 1);
        (Values, _transposed, _mean, _scale) = (
            new double[Rows * Columns],
            new double[Rows * Columns],
            new double[Columns],
            new double[Columns]
        );
        for (int i = 0; i < Rows; i++)
        {
            TensorPrimitives.ConvertTruncating<float, double>(examples.Features[i], Row(i));
            TensorPrimitives.MultiplyAdd(Row(i), 1.0 / Rows, _mean, _mean);
        }

        for (int i = 0; i < Rows; i++)
        {
            TensorPrimitives.Subtract(Row(i), _mean, Row(i));
            TensorPrimitives.MultiplyAdd<double>(Row(i), Row(i), _scale, _scale);
        }

        // A feature that varies by rounding alone is left out.
        _scale =
        [
            .. _scale.Select(
                (squares, j) =>
                    Math.Sqrt(squares / Rows) is var deviation && deviation > 1e-5 * Math.Abs(_mean[j])
                        ? 1 / deviation
                        : 0
            ),
        ];
        for (int i = 0; i < Rows; i++)
        {
            TensorPrimitives.Multiply(Row(i), _scale, Row(i));
            Row(i)[^1] = 1;
        }

        Kernels.Transpose<double>(Values, _transposed, Rows, Columns);
        RowWeights = BalancedWeights(examples);
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>[row, column].</summary>
    public double[] Values { get; }

    /// <summary>Every class weighs the same, and the windows of a trial together weigh about 1, since they overlap.</summary>
    public double[] RowWeights { get; }

    public static double[] BalancedWeights(Examples examples)
    {
        Dictionary<int, int> windows = examples.Trials.CountBy(trial => trial).ToDictionary();
        double[] weights = [.. examples.Trials.Select((trial, i) => (examples.Weights?[i] ?? 1.0) / windows[trial])];
        double[] ofClass =
        [
            .. Enumerable
                .Range(0, examples.ClassCount)
                .Select(label => weights.Where((_, i) => examples.Labels[i] == label).Sum()),
        ];
        double even = ofClass.Average();
        return [.. weights.Select((weight, i) => weight * even / ofClass[examples.Labels[i]])];
    }

    public Span<double> Row(int index) => Values.AsSpan(index * Columns, Columns);

    /// <summary>scores [class, row] = weights [class, column] · Xᵀ.</summary>
    public void Apply(ReadOnlySpan<double> weights, Span<double> scores) =>
        Kernels.Multiply(weights, _transposed, scores, weights.Length / Columns, Columns, Rows);

    /// <summary>sums [class, column] = scores [class, row] · X.</summary>
    public void Gather(ReadOnlySpan<double> scores, Span<double> sums) =>
        Kernels.Multiply(scores, Values, sums, scores.Length / Rows, Rows, Columns);

    /// <summary>Folds the standardisation into weights [class, column], so that they apply to raw features.</summary>
    public LinearClassifier ToClassifier(double[] weights)
    {
        double[][] raw =
        [
            .. weights.Chunk(Columns).Select(row => row[..^1].Select((weight, j) => weight * _scale[j]).ToArray()),
        ];
        return new LinearClassifier(
            [.. raw.SelectMany(row => row)],
            [
                .. raw.Select(
                    (row, k) => weights[((k + 1) * Columns) - 1] - TensorPrimitives.Dot<double>(row, _mean.AsSpan(..^1))
                ),
            ]
        );
    }
}
