using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Runtime.Learning;

/// <summary>What one cued trial looked like, averaged over its scored windows.</summary>
/// <param name="LogProbabilities">[class], of the model as it was calibrated.</param>
internal sealed record TrialMean(float[] Features, float[] LogProbabilities, int Label);

/// <summary>A linear term that is added to a model's log-probabilities.</summary>
/// <param name="Weights">[class, feature].</param>
internal sealed record Correction(float[] Weights, float[] Bias)
{
    // Prior variances of what the features, and a constant, may add to a log-probability.
    private const double FeatureVariance = 2;
    private const double BiasVariance = 0.5;
    private const int Steps = 400;

    /// <summary>Logistic regression with the model's output as offset, so it changes nothing if all is right.</summary>
    /// <remarks>There are fewer trials than features, so it solves the dual problem: one coefficient a trial.</remarks>
    public static Correction Fit(IReadOnlyList<TrialMean> trials, int classes)
    {
        int features = trials[0].Features.Length;
        float[] centre = new float[features];
        foreach (TrialMean trial in trials)
        {
            TensorPrimitives.MultiplyAdd(trial.Features, 1f / trials.Count, centre, centre);
        }

        float[][] centred = new float[trials.Count][];
        for (int i = 0; i < trials.Count; i++)
        {
            centred[i] = [.. trials[i].Features.Zip(centre, (value, mean) => value - mean)];
        }

        double meanSquare = centred.Average(row => TensorPrimitives.SumOfSquares<float>(row));
        double scale = FeatureVariance / Math.Max(1e-12, meanSquare);
        float[] alpha = SolveDual(Kernel(centred, scale), trials, classes);

        var correction = new Correction(new float[classes * features], new float[classes]);
        for (int k = 0; k < classes; k++)
        {
            Span<float> weights = correction.Weights.AsSpan(k * features, features);
            for (int i = 0; i < trials.Count; i++)
            {
                TensorPrimitives.MultiplyAdd(centred[i], (float)scale * alpha[(i * classes) + k], weights, weights);
                correction.Bias[k] += (float)BiasVariance * alpha[(i * classes) + k];
            }

            correction.Bias[k] -= TensorPrimitives.Dot<float>(weights, centre);
        }

        return correction;
    }

    public void Apply(ReadOnlySpan<float> features, ReadOnlySpan<float> logProbabilities, Span<float> probabilities)
    {
        for (int k = 0; k < Bias.Length; k++)
        {
            ReadOnlySpan<float> weights = Weights.AsSpan(k * features.Length, features.Length);
            probabilities[k] = logProbabilities[k] + Bias[k] + TensorPrimitives.Dot(weights, features);
        }

        Softmax.Apply<float>(probabilities, probabilities);
    }

    /// <summary>[trial, trial].</summary>
    private static float[] Kernel(float[][] centred, double scale)
    {
        float[] kernel = new float[centred.Length * centred.Length];
        for (int i = 0; i < centred.Length; i++)
        {
            for (int j = 0; j < centred.Length; j++)
            {
                double product = TensorPrimitives.Dot<float>(centred[i], centred[j]);
                kernel[(i * centred.Length) + j] = (float)((scale * product) + BiasVariance);
            }
        }

        return kernel;
    }

    /// <summary>[trial, class]: a damped fixed-point iteration of α = cued − probability.</summary>
    private static float[] SolveDual(float[] kernel, IReadOnlyList<TrialMean> trials, int classes)
    {
        // The step is short enough for the kernel's largest eigenvalue, which its norm bounds.
        float step = 1 / (1 + (TensorPrimitives.Norm<float>(kernel) / 2));
        float[] alpha = new float[trials.Count * classes];
        float[] logits = new float[alpha.Length];
        for (int iteration = 0; iteration < Steps; iteration++)
        {
            Kernels.Multiply<float>(kernel, alpha, logits, trials.Count, trials.Count, classes);
            for (int i = 0; i < trials.Count; i++)
            {
                Span<float> probabilities = logits.AsSpan(i * classes, classes);
                TensorPrimitives.Add(probabilities, trials[i].LogProbabilities, probabilities);
                Softmax.Apply<float>(probabilities, probabilities);
                for (int k = 0; k < classes; k++)
                {
                    float cued = k == trials[i].Label ? 1 : 0;
                    alpha[(i * classes) + k] += step * (cued - probabilities[k] - alpha[(i * classes) + k]);
                }
            }
        }

        return alpha;
    }
}
