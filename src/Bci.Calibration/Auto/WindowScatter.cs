using System.Numerics.Tensors;
using Bci.Calibration.Classifiers;

namespace Bci.Calibration.Auto;

/// <summary>The shrunk covariance of single windows about their classes' means: S = I + C / (shrinkage · c).</summary>
/// <remarks>
/// C is the pooled covariance and c its mean eigenvalue. A self-paced command rests on a second of signal, so this is
/// the noise that it has to beat; trial means hide it. S is never formed, since it can have millions of entries.
/// </remarks>
internal sealed class WindowScatter
{
    // The shrinkage grows with the features per window, as the error of C does.
    private const double LeastShrinkage = 6;
    private const double ShrinkagePerFeatureRatio = 8;
    private const double Tolerance = 0.01;

    // Neighbouring windows are nearly equal.
    private const int Stride = 2;

    private readonly float[][][] _classes;
    private readonly double _scale;

    /// <param name="classes">Each is [trial][window][feature].</param>
    public WindowScatter(IEnumerable<IReadOnlyList<float[][]>> classes)
    {
        _classes = [.. classes.Where(trials => trials.Count > 0).Select(SpreadWindows)];
        int features = _classes[0][0].Length;
        int windows = _classes.Sum(rows => rows.Length);
        double shrinkage = LeastShrinkage + (ShrinkagePerFeatureRatio * features / windows);
        _scale = features / (shrinkage * Math.Max(_classes.Sum(SquaresAboutMean), 1e-12));
    }

    /// <summary>The windows of all classes.</summary>
    public IEnumerable<float[]> Windows => _classes.SelectMany(rows => rows);

    public static float[] Mean(float[][] rows)
    {
        float[] mean = new float[rows[0].Length];
        foreach (float[] row in rows)
        {
            TensorPrimitives.MultiplyAdd(row, 1f / rows.Length, mean, mean);
        }

        return mean;
    }

    /// <summary>S⁻¹ · pattern: the weights that read a pattern best.</summary>
    public double[] WeightsFor(double[] pattern) => ConjugateGradient.Solve(Multiply, pattern, Tolerance);

    /// <summary>S · weights: the pattern that these weights would read best.</summary>
    public double[] PatternOf(double[] weights)
    {
        double[] pattern = new double[weights.Length];
        Multiply(weights, pattern);
        return pattern;
    }

    private static float[][] SpreadWindows(IReadOnlyList<float[][]> trials) =>
        [.. trials.SelectMany(windows => windows).Where((_, index) => index % Stride == 0)];

    private static double SquaresAboutMean(float[][] rows)
    {
        float[] mean = Mean(rows);
        return rows.Sum(row => Math.Pow(TensorPrimitives.Distance<float>(row, mean), 2));
    }

    private void Multiply(double[] vector, double[] product)
    {
        float[] narrow = Array.ConvertAll(vector, value => (float)value);
        float[] sum = new float[vector.Length];
        foreach (float[][] rows in _classes)
        {
            // The centred scores sum to zero, so the rows need no centring.
            float[] scores = Array.ConvertAll(rows, row => TensorPrimitives.Dot<float>(row, narrow));
            float meanScore = scores.Average();
            for (int i = 0; i < rows.Length; i++)
            {
                TensorPrimitives.MultiplyAdd(rows[i], scores[i] - meanScore, sum, sum);
            }
        }

        for (int i = 0; i < product.Length; i++)
        {
            product[i] = vector[i] + (_scale * sum[i]);
        }
    }
}
