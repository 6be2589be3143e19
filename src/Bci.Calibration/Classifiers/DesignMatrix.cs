using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>Standardised examples for a linear classifier, with a last column of ones for its bias.</summary>
internal sealed class DesignMatrix
{
    // A transposed copy speeds up the scores, but is not worth its memory beyond this.
    private const int MostCopiedValues = 2_000_000;

    private readonly double[]? _transposed;
    private readonly double[] _mean;
    private readonly double[] _scale;

    public DesignMatrix(Examples examples)
    {
        Rows = examples.Count;
        Columns = examples.FeatureCount + 1;
        Values = new double[Rows * Columns];
        _mean = new double[Columns];
        for (int i = 0; i < Rows; i++)
        {
            TensorPrimitives.ConvertTruncating<float, double>(examples.Features[i], Row(i));
            TensorPrimitives.MultiplyAdd(Row(i), 1.0 / Rows, _mean, _mean);
        }

        double[] squares = new double[Columns];
        for (int i = 0; i < Rows; i++)
        {
            TensorPrimitives.Subtract(Row(i), _mean, Row(i));
            TensorPrimitives.MultiplyAdd<double>(Row(i), Row(i), squares, squares);
        }

        _scale = new double[Columns];
        for (int j = 0; j < Columns; j++)
        {
            _scale[j] = ScaleOf(_mean[j], Math.Sqrt(squares[j] / Rows));
        }

        for (int i = 0; i < Rows; i++)
        {
            TensorPrimitives.Multiply(Row(i), _scale, Row(i));
            Row(i)[^1] = 1;
        }

        if (Values.Length <= MostCopiedValues)
        {
            _transposed = new double[Values.Length];
            Transposition.Transpose<double>(Values, _transposed, Rows, Columns);
        }

        RowWeights = BalancedWeights(examples);
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>[row, column].</summary>
    public double[] Values { get; }

    /// <summary>Every class weighs the same. The windows of a trial overlap, so together they weigh about 1.</summary>
    public double[] RowWeights { get; }

    /// <summary>The factor that standardises a feature; 0 for one that varies by rounding alone.</summary>
    public static double ScaleOf(double mean, double deviation) =>
        deviation > 1e-5 * Math.Abs(mean) ? 1 / deviation : 0;

    /// <summary>The <see cref="RowWeights"/> of any examples.</summary>
    public static double[] BalancedWeights(Examples examples)
    {
        Dictionary<int, int> windows = examples.Trials.CountBy(trial => trial).ToDictionary();
        double[] weights = new double[examples.Count];
        double[] classTotals = new double[examples.ClassCount];
        for (int row = 0; row < weights.Length; row++)
        {
            weights[row] = (examples.Weights?[row] ?? 1.0) / windows[examples.Trials[row]];
            classTotals[examples.Labels[row]] += weights[row];
        }

        double meanTotal = classTotals.Average();
        for (int row = 0; row < weights.Length; row++)
        {
            weights[row] = weights[row] * meanTotal / classTotals[examples.Labels[row]];
        }

        return weights;
    }

    public Span<double> Row(int index) => Values.AsSpan(index * Columns, Columns);

    /// <summary>scores [class, row] = weights [class, column] · Xᵀ.</summary>
    public void Apply(ReadOnlySpan<double> weights, Span<double> scores)
    {
        int classes = weights.Length / Columns;
        if (_transposed is not null)
        {
            Kernels.Multiply(weights, _transposed, scores, classes, Columns, Rows);
            return;
        }

        for (int row = 0; row < Rows; row++)
        {
            for (int k = 0; k < classes; k++)
            {
                scores[(k * Rows) + row] = TensorPrimitives.Dot(weights.Slice(k * Columns, Columns), Row(row));
            }
        }
    }

    /// <summary>sums [class, column] = scores [class, row] · X.</summary>
    public void Gather(ReadOnlySpan<double> scores, Span<double> sums) =>
        Kernels.Multiply(scores, Values, sums, scores.Length / Rows, Rows, Columns);

    /// <summary>Folds the standardisation into weights [class, column], so that they apply to raw features.</summary>
    public LinearClassifier ToClassifier(double[] weights)
    {
        int features = Columns - 1;
        double[] bias = new double[weights.Length / Columns];
        double[] rawWeights = new double[bias.Length * features];
        for (int k = 0; k < bias.Length; k++)
        {
            Span<double> standardised = weights.AsSpan(k * Columns, Columns);
            Span<double> raw = rawWeights.AsSpan(k * features, features);
            TensorPrimitives.Multiply(standardised[..features], _scale.AsSpan(0, features), raw);
            bias[k] = standardised[features] - TensorPrimitives.Dot<double>(raw, _mean.AsSpan(0, features));
        }

        return new LinearClassifier(rawWeights, bias);
    }
}
