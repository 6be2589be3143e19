using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Runtime.Learning;

/// <summary>Ridge regression of the class indicators on the trials' mean features.</summary>
/// <remarks>
/// There are fewer trials than features, so it solves the dual problem α = (K + λI)⁻¹·t. The scores are scaled so that
/// those of unseen trials have a standard deviation of 1. Trial i, left out, would score tᵢ − αᵢ / (K + λI)⁻¹ᵢᵢ.
/// </remarks>
internal sealed class TrialRidge
{
    // λ, for a kernel whose diagonal has a mean of 1.
    private const double Ridge = 2;

    /// <param name="shares">[trial]: they sum to 1, and balance the classes.</param>
    public TrialRidge(IReadOnlyList<TrialMean> trials, double[] shares, int classes)
    {
        int count = trials.Count;
        int features = trials[0].Features.Length;
        (float[] centre, float[][] rows) = Centred(trials, shares);
        double meanSquare = Math.Max(1e-12, rows.Average(row => TensorPrimitives.SumOfSquares<float>(row)));
        double[] inverse = InverseKernel(rows, meanSquare);
        Weights = new float[classes * features];
        double leftOutSquares = 0;
        double targetSquares = 0;
        double products = 0;
        for (int k = 0; k < classes; k++)
        {
            double[] targets =
            [
                .. trials.Select((trial, i) => shares[i] * (Convert.ToInt32(trial.Label == k) - (1.0 / classes))),
            ];
            Span<float> weights = Weights.AsSpan(k * features, features);
            for (int i = 0; i < count; i++)
            {
                double alpha = TensorPrimitives.Dot<double>(inverse.AsSpan(i * count, count), targets);
                double leftOut = targets[i] - (alpha / inverse[(i * count) + i]);
                leftOutSquares += leftOut * leftOut;
                targetSquares += targets[i] * targets[i];
                products += leftOut * targets[i];
                TensorPrimitives.MultiplyAdd(rows[i], (float)(alpha / meanSquare), weights, weights);
            }
        }

        Correlation = products / Math.Max(1e-12, Math.Sqrt(leftOutSquares * targetSquares));
        double deviation = Math.Sqrt(leftOutSquares / (count * classes));
        TensorPrimitives.Divide(Weights, (float)Math.Max(deviation, 1e-12), Weights);
        Bias = new float[classes];
        for (int k = 0; k < classes; k++)
        {
            Bias[k] = -TensorPrimitives.Dot<float>(Weights.AsSpan(k * features, features), centre);
        }
    }

    /// <summary>Of the left-out scores with the cues.</summary>
    public double Correlation { get; }

    /// <summary>[class, feature].</summary>
    public float[] Weights { get; }

    /// <summary>[class].</summary>
    public float[] Bias { get; }

    private static (float[] Centre, float[][] Rows) Centred(IReadOnlyList<TrialMean> trials, double[] shares)
    {
        float[] centre = new float[trials[0].Features.Length];
        for (int i = 0; i < trials.Count; i++)
        {
            TensorPrimitives.MultiplyAdd(trials[i].Features, (float)shares[i], centre, centre);
        }

        float[][] rows = new float[trials.Count][];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = new float[centre.Length];
            TensorPrimitives.Subtract<float>(trials[i].Features, centre, rows[i]);
        }

        return (centre, rows);
    }

    /// <summary>(K + λI)⁻¹, [trial, trial].</summary>
    private static double[] InverseKernel(float[][] rows, double meanSquare)
    {
        int count = rows.Length;
        double[] kernel = new double[count * count];
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j < count; j++)
            {
                kernel[(i * count) + j] = TensorPrimitives.Dot<float>(rows[i], rows[j]) / meanSquare;
            }
        }

        double[] inverse = new double[kernel.Length];
        new SymmetricEigen(count).Decompose(kernel).Compose(value => 1 / (value + Ridge), inverse);
        return inverse;
    }
}
