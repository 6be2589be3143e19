using System.Numerics.Tensors;
using Bci.Calibration.Classifiers;

namespace Bci.Calibration.Auto;

/// <summary>Bayesian model averaging of ridge regressions over priors and penalties, weighted by evidence.</summary>
/// <remarks>
/// Picking one member from 30 trials would mostly pick noise. Each regresses the class indicator on the trials' mean
/// features, so the average is one linear layer and costs no more live than one of its members.
/// </remarks>
/// <param name="Start">A classifier from other data, as the prior mean. Its scale is averaged over too.</param>
internal sealed record BayesianAverage(IReadOnlyList<WeightPrior> Priors, LinearClassifier? Start = null)
{
    // The log evidence is tempered, because trials are neither Gaussian nor independent.
    private const double Tempering = 0.5;

    public double[] Ridges { get; init; } = [0.1, 0.4, 1.5, 6];

    /// <summary>The standard deviations of the start's scores, as shares of the targets'.</summary>
    public double[] StartScales { get; init; } = [0, 0.25, 0.5, 0.8];

    public LinearClassifier Fit(Examples examples, FitContext context)
    {
        var trials = new TrialMeans(examples);
        double[][] start = StartWeights(trials);
        double[] design = new double[trials.Count * trials.FeatureCount];
        List<Member> members = [];
        foreach (WeightPrior prior in Priors)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            members.AddRange(FitMembers(prior, trials, start, design));
        }

        return Average(members, trials);
    }

    /// <summary>One member for each scale of the start and each ridge.</summary>
    /// <param name="design">Room for [trial, feature], which all priors use in turn.</param>
    private IEnumerable<Member> FitMembers(WeightPrior prior, TrialMeans trials, double[][] start, double[] design)
    {
        double[] branchScales = FillDesign(prior, trials, design);
        var problem = new RidgeProblem(design, trials.Count);
        double[] startScales = Start is null ? [0] : StartScales;
        foreach (double startScale in startScales)
        {
            double[][] residuals = Residuals(trials, start, startScale);
            foreach (double ridge in Ridges)
            {
                (double[][] fitted, double logEvidence) = problem.Solve(residuals, ridge);
                double[][] weights = Zeros(trials);
                for (int k = 0; k < weights.Length; k++)
                {
                    prior.Apply(fitted[k], branchScales, weights[k]);
                    TensorPrimitives.MultiplyAdd(start[k], startScale, weights[k], weights[k]);
                }

                // The targets sum to zero over the classes, so all but one of them are independent.
                double tempered = Tempering * (trials.ClassCount - 1) * logEvidence;
                yield return new Member(weights, tempered + Math.Log(prior.Probability));
            }
        }
    }

    private static LinearClassifier Average(List<Member> members, TrialMeans trials)
    {
        double best = members.Max(member => member.LogPosterior);
        double total = members.Sum(member => Math.Exp(member.LogPosterior - best));
        double[][] average = Zeros(trials);
        foreach (Member member in members)
        {
            double posterior = Math.Exp(member.LogPosterior - best) / total;
            for (int k = 0; k < average.Length; k++)
            {
                TensorPrimitives.MultiplyAdd(member.Weights[k], posterior, average[k], average[k]);
            }
        }

        double[] bias = [.. average.Select(row => -TensorPrimitives.Dot<double>(row, trials.Centre))];
        return new LinearClassifier([.. average.SelectMany(row => row)], bias);
    }

    /// <summary>[class][trial]: the targets less the scaled scores of the start.</summary>
    private static double[][] Residuals(TrialMeans trials, double[][] start, double startScale)
    {
        double[][] residuals = new double[trials.ClassCount][];
        for (int k = 0; k < residuals.Length; k++)
        {
            residuals[k] = new double[trials.Count];
            TensorPrimitives.MultiplyAdd(trials.Scores(start[k]), -startScale, trials.Targets[k], residuals[k]);
        }

        return residuals;
    }

    /// <summary>The rows mapped by the prior, each branch scaled so that its mean squared norm is its share.</summary>
    /// <param name="design">Receives [trial, feature].</param>
    /// <returns>The scale of each branch.</returns>
    private static double[] FillDesign(WeightPrior prior, TrialMeans trials, double[] design)
    {
        int features = trials.FeatureCount;
        double[] scales = [.. Enumerable.Repeat(1.0, prior.Branches.Count)];
        for (int trial = 0; trial < trials.Count; trial++)
        {
            prior.Apply(trials.Rows[trial], scales, design.AsSpan(trial * features, features));
        }

        int offset = 0;
        foreach ((int index, BranchPrior branch) in prior.Branches.Index())
        {
            double squares = 0;
            for (int at = offset; at < design.Length; at += features)
            {
                squares += TensorPrimitives.SumOfSquares<double>(design.AsSpan(at, branch.FeatureCount));
            }

            scales[index] = Math.Sqrt(branch.Share / Math.Max(squares / trials.Count, 1e-12));
            for (int at = offset; at < design.Length; at += features)
            {
                Span<double> part = design.AsSpan(at, branch.FeatureCount);
                TensorPrimitives.Multiply(part, scales[index], part);
            }

            offset += branch.FeatureCount;
        }

        return scales;
    }

    /// <summary>[class][feature], summing to zero over the classes, whose scores have the targets' variance.</summary>
    private double[][] StartWeights(TrialMeans trials)
    {
        if (Start is null)
        {
            return Zeros(trials);
        }

        double[][] rows = [.. Start.Weights.Chunk(trials.FeatureCount)];
        double[] mean = new double[trials.FeatureCount];
        foreach (double[] row in rows)
        {
            TensorPrimitives.MultiplyAdd(row, 1.0 / rows.Length, mean, mean);
        }

        double scoreSquares = 0;
        foreach (double[] row in rows)
        {
            TensorPrimitives.Subtract<double>(row, mean, row);
            scoreSquares += TensorPrimitives.SumOfSquares<double>(trials.Scores(row));
        }

        double targetSquares = trials.Targets.Sum(targets => TensorPrimitives.SumOfSquares<double>(targets));
        double scale = scoreSquares > 0 ? Math.Sqrt(targetSquares / scoreSquares) : 0;
        foreach (double[] row in rows)
        {
            TensorPrimitives.Multiply(row, scale, row);
        }

        return rows;
    }

    private static double[][] Zeros(TrialMeans trials) =>
        [.. Enumerable.Range(0, trials.ClassCount).Select(_ => new double[trials.FeatureCount])];

    /// <param name="Weights">[class][feature].</param>
    /// <param name="LogPosterior">Up to a constant that all members share.</param>
    private sealed record Member(double[][] Weights, double LogPosterior);
}
