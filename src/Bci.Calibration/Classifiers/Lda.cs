using System.Numerics.Tensors;

namespace Bci.Calibration.Classifiers;

/// <summary>Linear discriminant analysis with equal priors: w_k = S⁻¹·μ_k.</summary>
/// <remarks>S is the within-class covariance, shrunk towards a multiple of the identity.</remarks>
/// <param name="Shrinkage">
/// From 0 to 1. Null takes features / (features + 4·trials), since a trial holds only a few independent windows.
/// </param>
internal sealed record Lda(double? Shrinkage = null) : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        var design = new DesignMatrix(examples);
        double[][] means = ClassMeans(design, examples);
        int features = examples.FeatureCount;
        double shrinkage = Shrinkage ?? features / (features + (4 * design.RowWeights.Sum()));
        var covariance = new ShrunkCovariance(design, examples.Labels, means, Math.Max(1e-9, shrinkage));

        List<double> allWeights = [];
        foreach (double[] mean in means)
        {
            // The last column belongs to the bias.
            double[] featureMean = [.. mean[..features], 0];
            double[] weights = ConjugateGradient.Solve(covariance.Multiply, featureMean, tolerance: 1e-8);
            weights[features] = -0.5 * TensorPrimitives.Dot<double>(weights, featureMean);
            allWeights.AddRange(weights);
        }

        return design.ToClassifier([.. allWeights]);
    }

    /// <summary>[class][column].</summary>
    private static double[][] ClassMeans(DesignMatrix design, Examples examples)
    {
        int classes = examples.ClassCount;
        double totalWeight = design.RowWeights.Sum();
        double[] shares = new double[classes * design.Rows];
        for (int row = 0; row < design.Rows; row++)
        {
            shares[(examples.Labels[row] * design.Rows) + row] = design.RowWeights[row] * classes / totalWeight;
        }

        double[] means = new double[classes * design.Columns];
        design.Gather(shares, means);
        return [.. means.Chunk(design.Columns)];
    }

    /// <summary>S as a product with a vector, computed from the rows so that S itself is never stored.</summary>
    private sealed class ShrunkCovariance(DesignMatrix design, int[] labels, double[][] means, double shrinkage)
    {
        private readonly double _totalWeight = design.RowWeights.Sum();
        private readonly double _meanVariance = Math.Max(MeanVariance(design, labels, means), 1e-6);
        private readonly double[] _scores = new double[design.Rows];

        public void Multiply(double[] direction, double[] product)
        {
            design.Apply(direction, _scores);
            double[] classScores = Array.ConvertAll(means, mean => TensorPrimitives.Dot<double>(direction, mean));
            for (int row = 0; row < _scores.Length; row++)
            {
                double deviation = _scores[row] - classScores[labels[row]];
                _scores[row] = deviation * (1 - shrinkage) * design.RowWeights[row] / _totalWeight;
            }

            design.Gather(_scores, product);
            TensorPrimitives.MultiplyAdd(direction, shrinkage * _meanVariance, product, product);
        }

        private static double MeanVariance(DesignMatrix design, int[] labels, double[][] means)
        {
            double squares = 0;
            for (int row = 0; row < design.Rows; row++)
            {
                double distance = TensorPrimitives.Distance<double>(design.Row(row), means[labels[row]]);
                squares += design.RowWeights[row] * (distance * distance);
            }

            return squares / design.RowWeights.Sum() / (design.Columns - 1);
        }
    }
}
