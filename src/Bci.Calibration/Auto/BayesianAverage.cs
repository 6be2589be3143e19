using System.Numerics.Tensors;
using Bci.Calibration.Classifiers;

namespace Bci.Calibration.Auto;

/// <summary>Averages linear classifiers over priors and penalties, each weighted by how well it explains the trials.</summary>
/// <remarks>
/// Picking one of them from 30 trials would mostly pick noise. Each regresses the class indicator on the trials' mean
/// features, so the average is one linear layer and costs no more live than one of its members.
/// </remarks>
/// <param name="Start">A classifier from other data. How far to trust it is averaged over too.</param>
internal sealed record BayesianAverage(IReadOnlyList<WeightPrior> Priors, LinearClassifier? Start = null)
    : IClassifierTrainer
{
    // Trials are neither Gaussian nor independent, so the evidence is taken at half its word.
    private const double EvidenceWeight = 0.5;

    private static readonly double[] Ridges = [0.1, 0.4, 1.5, 6];

    // The spread of the start's scores, as a share of the targets'.
    private static readonly double[] Trusts = [0, 0.25, 0.5, 0.8];

    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        var trials = new TrialMeans(examples);
        int features = examples.FeatureCount;
        double[][] start = StartWeights(trials, examples.ClassCount);
        List<(double[][] Weights, double LogEvidence)> members = [];
        foreach (WeightPrior prior in Priors)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            (double[] design, double[] scales) = Design(prior, trials, features);
            var problem = new RidgeProblem(design, trials.Count);
            foreach (double trust in Start is null ? [0] : Trusts)
            {
                double[][] residuals =
                [
                    .. trials.Targets.Select(
                        (targets, k) =>
                            targets.Select((target, i) => target - (trust * trials.Score(i, start[k]))).ToArray()
                    ),
                ];
                foreach (double ridge in Ridges)
                {
                    (double[][] mapped, double logEvidence) = problem.Solve(residuals, ridge);
                    members.Add(
                        (
                            [
                                .. mapped.Select(
                                    (row, k) =>
                                    {
                                        double[] weights = new double[features];
                                        prior.Apply(row, scales, weights);
                                        TensorPrimitives.MultiplyAdd(start[k], trust, weights, weights);
                                        return weights;
                                    }
                                ),
                            ],
                            (EvidenceWeight * (examples.ClassCount - 1) * logEvidence) + Math.Log(prior.Probability)
                        )
                    );
                }
            }
        }

        double best = members.Max(member => member.LogEvidence),
            total = members.Sum(member => Math.Exp(member.LogEvidence - best));
        double[][] average = [.. start.Select(_ => new double[features])];
        foreach ((double[][] weights, double logEvidence) in members)
        {
            for (int k = 0; k < average.Length; k++)
            {
                TensorPrimitives.MultiplyAdd(weights[k], Math.Exp(logEvidence - best) / total, average[k], average[k]);
            }
        }

        return new LinearClassifier(
            [.. average.SelectMany(row => row)],
            [.. average.Select(row => -TensorPrimitives.Dot<double>(row, trials.Centre))]
        );
    }

    // Each branch is scaled so that its share of the trials' mean squared length is its share of the prior.
    private static (double[] Design, double[] Scales) Design(WeightPrior prior, TrialMeans trials, int features)
    {
        double[] design = new double[trials.Count * features],
            scales = [.. prior.Branches.Select(_ => 1.0)];
        for (int i = 0; i < trials.Count; i++)
        {
            prior.Apply(trials.Rows[i], scales, design.AsSpan(i * features, features));
        }

        for (int branch = 0, at = 0; branch < scales.Length; at += prior.Branches[branch++].Gains.Length)
        {
            Span<double> Part(int trial) => design.AsSpan((trial * features) + at, prior.Branches[branch].Gains.Length);
            double meanSquare = Enumerable
                .Range(0, trials.Count)
                .Average(i => TensorPrimitives.SumOfSquares<double>(Part(i)));
            scales[branch] = Math.Sqrt(prior.Branches[branch].Share / Math.Max(meanSquare, 1e-12));
            for (int i = 0; i < trials.Count; i++)
            {
                TensorPrimitives.Multiply(Part(i), scales[branch], Part(i));
            }
        }

        return (design, scales);
    }

    // [class][feature], summing to zero over the classes and scaled so that the scores spread as widely as the targets.
    private double[][] StartWeights(TrialMeans trials, int classes)
    {
        double[][] rows =
        [
            .. (Start?.Weights ?? new double[classes * trials.Centre.Length]).Chunk(trials.Centre.Length),
        ];
        double[] common = [.. trials.Centre.Select((_, j) => rows.Average(row => row[j]))];
        Array.ForEach(rows, row => TensorPrimitives.Subtract<double>(row, common, row));
        double scores = rows.Sum(row => Enumerable.Range(0, trials.Count).Sum(i => Math.Pow(trials.Score(i, row), 2)));
        double scale =
            scores > 0
                ? Math.Sqrt(trials.Targets.Sum(targets => TensorPrimitives.SumOfSquares<double>(targets)) / scores)
                : 0;
        return [.. rows.Select(row => Array.ConvertAll(row, weight => weight * scale))];
    }

    /// <summary>One row a trial, centred between the classes. Rows and targets carry the root of the weight that evens the classes out.</summary>
    private sealed class TrialMeans
    {
        public TrialMeans(Examples examples)
        {
            double[] windowWeights = DesignMatrix.BalancedWeights(examples with { Weights = null });
            int[][] windows =
            [
                .. Enumerable
                    .Range(0, examples.Count)
                    .GroupBy(i => examples.Trials[i])
                    .Select(trial => trial.ToArray()),
            ];
            double[] weights = [.. windows.Select(trial => trial.Sum(i => windowWeights[i]))];
            Centre = new double[examples.FeatureCount];
            Rows =
            [
                .. windows.Select(trial =>
                {
                    float[] mean = new float[examples.FeatureCount];
                    Array.ForEach(trial, i =>
                        TensorPrimitives.MultiplyAdd(examples.Features[i], 1f / trial.Length, mean, mean)
                    );
                    return Array.ConvertAll(mean, value => (double)value);
                }),
            ];
            for (int i = 0; i < Count; i++)
            {
                TensorPrimitives.MultiplyAdd(Rows[i], weights[i] / Count, Centre, Centre);
            }

            for (int i = 0; i < Count; i++)
            {
                TensorPrimitives.Subtract<double>(Rows[i], Centre, Rows[i]);
                TensorPrimitives.Multiply(Rows[i], Math.Sqrt(weights[i]), Rows[i]);
            }

            Targets =
            [
                .. Enumerable
                    .Range(0, examples.ClassCount)
                    .Select(label =>
                        windows
                            .Select(
                                (trial, i) =>
                                    2
                                    * Math.Sqrt(weights[i])
                                    * ((examples.Labels[trial[0]] == label ? 1 : 0) - (1.0 / examples.ClassCount))
                            )
                            .ToArray()
                    ),
            ];
        }

        public double[][] Rows { get; }

        /// <summary>[class][trial].</summary>
        public double[][] Targets { get; }

        public double[] Centre { get; }

        public int Count => Rows.Length;

        public double Score(int trial, double[] weights) => TensorPrimitives.Dot<double>(Rows[trial], weights);
    }
}
