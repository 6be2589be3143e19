using System.Numerics.Tensors;

namespace Bci.Calibration.Classifiers;

/// <summary>Linear discriminant analysis with equal priors: w_k = S⁻¹·μ_k, with S the within-class covariance shrunk towards a sphere.</summary>
/// <param name="Shrinkage">From 0 to 1; null takes features / (features + 4·trials), since a trial holds only a few independent windows.</param>
internal sealed record Lda(double? Shrinkage = null) : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        var design = new DesignMatrix(examples);
        int classes = examples.ClassCount,
            rows = design.Rows,
            columns = design.Columns;
        double total = design.RowWeights.Sum();
        double[] shares = new double[classes * rows],
            means = new double[classes * columns];
        for (int i = 0; i < rows; i++)
        {
            shares[(examples.Labels[i] * rows) + i] = design.RowWeights[i] * classes / total;
        }

        design.Gather(shares, means);
        double variance =
            Enumerable
                .Range(0, rows)
                .Sum(i =>
                    design.RowWeights[i]
                    * Math.Pow(
                        TensorPrimitives.Distance(design.Row(i), means.AsSpan(examples.Labels[i] * columns, columns)),
                        2
                    )
                )
            / total
            / (columns - 1);
        double shrinkage = Math.Max(1e-9, Shrinkage ?? (columns - 1) / (columns - 1 + (4 * total)));

        double[] scores = new double[rows];
        void MultiplyByCovariance(double[] direction, double[] image)
        {
            design.Apply(direction, scores);
            double[] centres =
            [
                .. Enumerable
                    .Range(0, classes)
                    .Select(k => TensorPrimitives.Dot<double>(direction, means.AsSpan(k * columns, columns))),
            ];
            for (int i = 0; i < rows; i++)
            {
                scores[i] = (scores[i] - centres[examples.Labels[i]]) * (1 - shrinkage) * design.RowWeights[i] / total;
            }

            design.Gather(scores, image);
            TensorPrimitives.MultiplyAdd(direction, shrinkage * Math.Max(variance, 1e-6), image, image);
        }

        return design.ToClassifier([
            .. means
                .Chunk(columns)
                .SelectMany(mean =>
                {
                    mean[^1] = 0;
                    double[] weights = ConjugateGradient.Solve(MultiplyByCovariance, mean, 1e-8);
                    weights[^1] = -0.5 * TensorPrimitives.Dot<double>(weights, mean);
                    return weights;
                }),
        ]);
    }
}
