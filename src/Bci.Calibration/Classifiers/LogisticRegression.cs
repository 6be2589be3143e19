using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>Multinomial logistic regression on standardised features, by Newton's method with conjugate gradients.</summary>
/// <param name="C">Minimises ½·‖w‖² + C·Σ loss over trials, as scikit-learn does over rows. Infinity leaves out the penalty.</param>
internal sealed record LogisticRegression(double C = 0.1) : IClassifierTrainer
{
    private const int MostSteps = 50;
    private const double Tolerance = 1e-6;

    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        var design = new DesignMatrix(examples);

        // Two classes have the weights ±w/2, whose squares sum to half of w's.
        var loss = new Loss(design, examples.Labels, examples.ClassCount, (examples.ClassCount == 2 ? 2 : 1) / C);
        double[] weights = new double[examples.ClassCount * design.Columns],
            trial = new double[weights.Length],
            gradient = new double[weights.Length];
        double value = loss.Evaluate(weights, gradient),
            goal = Tolerance * design.RowWeights.Sum();
        for (int step = 0; step < MostSteps && TensorPrimitives.Norm<double>(gradient) > goal; step++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double[] ascent = ConjugateGradient.Solve(loss.MultiplyByHessian, gradient, tolerance: 0.05);
            double before = value;
            for (double length = 1; value >= before && length > 1e-4; length /= 2)
            {
                TensorPrimitives.MultiplyAdd(ascent, -length, weights, trial);
                value = loss.Evaluate(trial, gradient);
            }

            if (value >= before)
            {
                break;
            }

            (weights, trial) = (trial, weights);
        }

        return design.ToClassifier(weights);
    }

    internal sealed class Loss(DesignMatrix design, int[] labels, int classes, double penalty)
    {
        // Both [class, row]; the probabilities are those of the last evaluation.
        private readonly double[] _scores = new double[classes * design.Rows];
        private readonly double[] _probabilities = new double[classes * design.Rows];

        public double Evaluate(double[] weights, double[] gradient)
        {
            design.Apply(weights, _scores);
            Span<double> row = stackalloc double[classes];
            double loss = 0;
            for (int i = 0; i < design.Rows; i++)
            {
                for (int k = 0; k < classes; k++)
                {
                    row[k] = _scores[(k * design.Rows) + i];
                }

                Softmax.Apply<double>(row, row);
                loss -= design.RowWeights[i] * Math.Log(row[labels[i]] + 1e-300);
                for (int k = 0; k < classes; k++)
                {
                    _probabilities[(k * design.Rows) + i] = row[k];
                    _scores[(k * design.Rows) + i] = design.RowWeights[i] * (row[k] - (k == labels[i] ? 1 : 0));
                }
            }

            design.Gather(_scores, gradient);
            return loss + AddPenalty(weights, gradient);
        }

        public void MultiplyByHessian(double[] direction, double[] image)
        {
            design.Apply(direction, _scores);
            for (int i = 0; i < design.Rows; i++)
            {
                double mean = 0;
                for (int at = i; at < _scores.Length; at += design.Rows)
                {
                    mean += _probabilities[at] * _scores[at];
                }

                for (int at = i; at < _scores.Length; at += design.Rows)
                {
                    _scores[at] = design.RowWeights[i] * _probabilities[at] * (_scores[at] - mean);
                }
            }

            design.Gather(_scores, image);
            AddPenalty(direction, image);
        }

        // The bias in each class's last column goes free.
        private double AddPenalty(double[] weights, double[] gradient)
        {
            double squares = 0;
            for (int at = 0; at < weights.Length; at += design.Columns)
            {
                Span<double> penalised = weights.AsSpan(at, design.Columns - 1),
                    slope = gradient.AsSpan(at, design.Columns - 1);
                TensorPrimitives.MultiplyAdd(penalised, penalty, slope, slope);
                squares += TensorPrimitives.SumOfSquares<double>(penalised);
            }

            return penalty * squares / 2;
        }
    }
}
