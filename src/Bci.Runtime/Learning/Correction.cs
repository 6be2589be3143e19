using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Runtime.Learning;

/// <summary>What one cued trial looked like, averaged over its scored windows.</summary>
/// <param name="LogProbabilities">[class], of the model as it was calibrated.</param>
internal sealed record Lesson(float[] Features, float[] LogProbabilities, int Label);

/// <summary>A linear term that is added to a model's log-probabilities.</summary>
/// <param name="Weights">[class, feature].</param>
internal sealed record Correction(float[] Weights, float[] Bias)
{
    // Prior variances of what the features, and a constant, may add to a log-probability.
    private const double FeatureVariance = 2,
        BiasVariance = 0.5;
    private const int Steps = 400;

    /// <summary>Logistic regression with the model's output as its offset, so that with nothing to learn it changes nothing.</summary>
    /// <remarks>There are fewer trials than features, so it solves for one coefficient a trial: α = cued − probability.</remarks>
    public static Correction Fit(IReadOnlyList<Lesson> lessons, int classes)
    {
        int count = lessons.Count,
            features = lessons[0].Features.Length;
        float[] centre = new float[features];
        foreach (Lesson lesson in lessons)
        {
            TensorPrimitives.MultiplyAdd(lesson.Features, 1f / count, centre, centre);
        }

        float[][] centred =
        [
            .. lessons.Select(lesson => lesson.Features.Zip(centre, (value, mean) => value - mean).ToArray()),
        ];
        double scale =
            FeatureVariance / Math.Max(1e-12, centred.Average(row => TensorPrimitives.SumOfSquares<float>(row)));
        float[] kernel =
        [
            .. centred.SelectMany(a =>
                centred.Select(b => (float)((scale * TensorPrimitives.Dot<float>(a, b)) + BiasVariance))
            ),
        ];

        // The step is short enough for the kernel's largest eigenvalue, which its norm bounds.
        float step = 1 / (1 + (TensorPrimitives.Norm<float>(kernel) / 2));
        float[] alpha = new float[count * classes],
            logits = new float[count * classes];
        for (int iteration = 0; iteration < Steps; iteration++)
        {
            Kernels.Multiply<float>(kernel, alpha, logits, count, count, classes);
            for (int i = 0; i < count; i++)
            {
                Span<float> row = logits.AsSpan(i * classes, classes);
                TensorPrimitives.Add(row, lessons[i].LogProbabilities, row);
                Normalise(row);
                for (int k = 0; k < classes; k++)
                {
                    alpha[(i * classes) + k] +=
                        step * ((k == lessons[i].Label ? 1 : 0) - row[k] - alpha[(i * classes) + k]);
                }
            }
        }

        var correction = new Correction(new float[classes * features], new float[classes]);
        for (int k = 0; k < classes; k++)
        {
            Span<float> weights = correction.Weights.AsSpan(k * features, features);
            for (int i = 0; i < count; i++)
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
            probabilities[k] =
                logProbabilities[k]
                + Bias[k]
                + TensorPrimitives.Dot(Weights.AsSpan(k * features.Length, features.Length), features);
        }

        Normalise(probabilities);
    }

    private static void Normalise(Span<float> logits)
    {
        TensorPrimitives.Subtract(logits, TensorPrimitives.Max<float>(logits), logits);
        TensorPrimitives.SoftMax(logits, logits);
    }
}
