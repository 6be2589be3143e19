using System.Numerics.Tensors;

namespace Bci.Calibration.Classifiers;

/// <summary>Logistic regression with an L1 penalty (Viana §4.2), by accelerated proximal gradient steps (Beck and Teboulle 2009).</summary>
/// <remarks>The step grows a little each time and halves when the curvature along it was too high; momentum restarts when it points uphill.</remarks>
/// <param name="C">Minimises ‖w‖₁ + C·Σ loss over trials.</param>
internal sealed record SparseLogisticRegression(double C) : IClassifierTrainer
{
    private const int MostSteps = 500;
    private const double Tolerance = 2e-5;

    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        // Two classes have the weights ±w/2, whose magnitudes sum to w's.
        var design = new DesignMatrix(examples);
        var loss = new LogisticRegression.Loss(design, examples.Labels, examples.ClassCount, penalty: 0);
        int size = examples.ClassCount * design.Columns;
        double[] weights = new double[size],
            ahead = new double[size],
            next = new double[size],
            gradient = new double[size],
            unused = new double[size],
            move = new double[size];
        double total = design.RowWeights.Sum(),
            step = 1 / total;
        for (int iteration = 0, sinceRestart = 0; iteration < MostSteps; iteration++, step *= 1.1)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double value = loss.Evaluate(ahead, gradient);
            for (; ; step /= 2)
            {
                Shrink(ahead, gradient, step, design.Columns, next);
                TensorPrimitives.Subtract<double>(next, ahead, move);
                double bound =
                    value
                    + TensorPrimitives.Dot<double>(gradient, move)
                    + (TensorPrimitives.SumOfSquares<double>(move) / (2 * step));
                if (!(loss.Evaluate(next, unused) > bound + (1e-12 * total)))
                {
                    break;
                }
            }

            TensorPrimitives.Subtract<double>(next, weights, ahead);
            sinceRestart = TensorPrimitives.Dot<double>(move, ahead) < 0 ? 0 : sinceRestart + 1;
            TensorPrimitives.MultiplyAdd(ahead, sinceRestart / (sinceRestart + 3.0), next, ahead);
            next.CopyTo(weights, 0);
            if (Math.Abs(TensorPrimitives.MaxMagnitude<double>(move)) < Tolerance * total * step)
            {
                break;
            }
        }

        return design.ToClassifier(weights);
    }

    // A gradient step, then soft thresholding. The bias in each class's last column goes free.
    private void Shrink(double[] weights, double[] gradient, double step, int columns, double[] result)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            double moved = weights[i] - (step * gradient[i]);
            result[i] =
                i % columns == columns - 1 ? moved : Math.CopySign(Math.Max(0, Math.Abs(moved) - (step / C)), moved);
        }
    }
}
