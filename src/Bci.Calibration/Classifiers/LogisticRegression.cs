using System.Numerics.Tensors;

namespace Bci.Calibration.Classifiers;

/// <summary>Multinomial logistic regression on standardised features, by the Newton-CG method.</summary>
/// <param name="C">Minimises ½·‖w‖² + C·Σ loss, summed over trials. Infinity leaves out the penalty.</param>
internal sealed record LogisticRegression(double C = 0.1) : IClassifierTrainer
{
    private const int MostSteps = 50;
    private const double Tolerance = 1e-6;

    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        var design = new DesignMatrix(examples);

        // Two classes have the weights ±w/2, whose squares sum to half of w's.
        double penalty = examples.ClassCount == 2 ? 2 / C : 1 / C;
        var loss = new LogisticLoss(design, examples.Labels, examples.ClassCount, penalty);
        double[] weights = new double[examples.ClassCount * design.Columns];
        double[] candidate = new double[weights.Length];
        double[] gradient = new double[weights.Length];
        double value = loss.Evaluate(weights, gradient);
        double goal = Tolerance * design.RowWeights.Sum();
        for (int step = 0; step < MostSteps && TensorPrimitives.Norm<double>(gradient) > goal; step++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double[] newtonStep = ConjugateGradient.Solve(loss.MultiplyByHessian, gradient, tolerance: 0.05);

            // Backtracking: the step is halved until the loss falls.
            double before = value;
            for (double length = 1; value >= before && length > 1e-4; length /= 2)
            {
                TensorPrimitives.MultiplyAdd(newtonStep, -length, weights, candidate);
                value = loss.Evaluate(candidate, gradient);
            }

            if (value >= before)
            {
                break;
            }

            candidate.CopyTo(weights, 0);
        }

        return design.ToClassifier(weights);
    }
}
