using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Runtime.Learning;

/// <summary>What one cued trial looked like, averaged over its scored windows.</summary>
/// <param name="LogProbabilities">[class], of the model as it was calibrated.</param>
internal sealed record TrialMean(float[] Features, float[] LogProbabilities, int Label);

/// <summary>Mixes a model's log-probabilities with a linear classifier of the trials since its calibration.</summary>
/// <remarks>
/// The new classifier's share grows with its trials, and faster where it is clearly the better one. The model's falls
/// if it does not follow the cues. The mixture keeps the model's scale, because the thresholds were fitted to that.
/// </remarks>
/// <param name="Weights">[class, feature].</param>
/// <param name="Gain">The factor on the model's log-probabilities.</param>
internal sealed record Correction(float[] Weights, float[] Bias, float Gain = 1)
{
    private const int FewestPerClass = 5;

    // The new classifier has half of its final weight after this many trials, and the new bias after that many.
    private const double HalfWeightTrials = 100;
    private const double HalfBiasTrials = 30;
    private const double FinalWeight = 0.75;

    // Before any trial, the model counts as if this many had shown this correlation with the cues.
    private const double PriorTrials = 20;
    private const double PriorCorrelation = 0.5;

    // Single windows scatter more about a trial's mean under weights that were fitted to means alone.
    private const double WindowScatter = 1.5;

    // In natural log units. A model that says nothing still gets feedback of some size.
    private const double LeastSpread = 0.05;

    public static Correction Fit(IReadOnlyList<TrialMean> trials, int classes)
    {
        int features = trials[0].Features.Length;
        int[] counts = new int[classes];
        foreach (TrialMean trial in trials)
        {
            counts[trial.Label]++;
        }

        if (counts.Min() < FewestPerClass)
        {
            return new Correction(new float[classes * features], new float[classes]);
        }

        double[] shares = [.. trials.Select(trial => 1.0 / (classes * counts[trial.Label]))];
        (double[] lean, double spread, double correlation) = DescribeModel(trials, shares, classes);
        int n = trials.Count;
        double modelWeight = Math.Max(0, ((PriorTrials * PriorCorrelation) + (n * correlation)) / (PriorTrials + n));
        var ridge = new TrialRidge(trials, shares, classes);
        double lead = Math.Max(0, ridge.Correlation - correlation - (1 / Math.Sqrt(n)));
        double newWeight = features > 0 ? lead + (FinalWeight * n / (n + HalfWeightTrials)) : 0;
        double total = Math.Max(1e-9, double.Hypot(modelWeight, WindowScatter * newWeight));

        float scale = (float)(newWeight / total * Math.Max(spread, LeastSpread));
        var correction = new Correction(
            new float[classes * features],
            new float[classes],
            (float)(modelWeight / total)
        );
        TensorPrimitives.Multiply(ridge.Weights, scale, correction.Weights);
        for (int k = 0; k < classes; k++)
        {
            double leanToRemove = correction.Gain * lean[k] * n / (n + HalfBiasTrials);
            correction.Bias[k] = (scale * ridge.Bias[k]) - (float)leanToRemove;
        }

        return correction;
    }

    /// <param name="strength">The factor on what is added to the model's evidence.</param>
    public void Apply(
        ReadOnlySpan<float> features,
        ReadOnlySpan<float> logProbabilities,
        float strength,
        Span<float> probabilities
    )
    {
        for (int k = 0; k < Bias.Length; k++)
        {
            ReadOnlySpan<float> weights = Weights.AsSpan(k * features.Length, features.Length);
            float added = Bias[k] + TensorPrimitives.Dot(weights, features);
            probabilities[k] = (Gain * logProbabilities[k]) + (strength * added);
        }

        Softmax.Apply<float>(probabilities, probabilities);
    }

    /// <param name="shares">[trial]: they sum to 1, and balance the classes.</param>
    /// <returns>
    /// The mean [class] and the standard deviation of the model's evidence, and its correlation with the cues.
    /// </returns>
    private static (double[] Lean, double Spread, double Correlation) DescribeModel(
        IReadOnlyList<TrialMean> trials,
        double[] shares,
        int classes
    )
    {
        double[] lean = new double[classes];
        double meanSquare = 0;
        double forCuedClass = 0;
        foreach ((int i, TrialMean trial) in trials.Index())
        {
            double mean = trial.LogProbabilities.Average();
            for (int k = 0; k < classes; k++)
            {
                double evidence = trial.LogProbabilities[k] - mean;
                lean[k] += shares[i] * evidence;
                meanSquare += shares[i] * evidence * evidence / classes;
            }

            forCuedClass += shares[i] * (trial.LogProbabilities[trial.Label] - mean);
        }

        double spread = Math.Sqrt(Math.Max(0, meanSquare - (TensorPrimitives.SumOfSquares<double>(lean) / classes)));
        return (lean, spread, forCuedClass / Math.Max(1e-9, spread * Math.Sqrt(classes - 1)));
    }
}
