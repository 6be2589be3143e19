using System.Numerics.Tensors;

namespace Bci.Calibration.Classifiers;

/// <summary>Logistic regression with an L1 penalty (Viana §4.2), by FISTA (Beck and Teboulle 2009).</summary>
/// <remarks>The step size grows a little each time and backtracks. Momentum restarts when it points uphill.</remarks>
/// <param name="C">Minimises ‖w‖₁ + C·Σ loss over trials.</param>
internal sealed record SparseLogisticRegression(double C) : IClassifierTrainer
{
    private const int MostSteps = 500;
    private const double Tolerance = 2e-5;

    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        // Two classes have the weights ±w/2, whose magnitudes sum to w's.
        var design = new DesignMatrix(examples);
        var loss = new LogisticLoss(design, examples.Labels, examples.ClassCount, penalty: 0);
        int size = examples.ClassCount * design.Columns;
        double[] weights = new double[size];
        double[] extrapolated = new double[size];
        double[] next = new double[size];
        double[] gradient = new double[size];
        double[] unused = new double[size];
        double[] momentum = new double[size];
        double[] move = new double[size];
        double total = design.RowWeights.Sum();
        double step = 1 / total;
        int sinceRestart = 0;
        for (int iteration = 0; iteration < MostSteps; iteration++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double value = loss.Evaluate(extrapolated, gradient);
            while (true)
            {
                ProximalStep(extrapolated, gradient, step, design.Columns, next);
                TensorPrimitives.Subtract<double>(next, extrapolated, move);
                double linear = value + TensorPrimitives.Dot<double>(gradient, move);
                double quadraticBound = linear + (TensorPrimitives.SumOfSquares<double>(move) / (2 * step));
                bool overshot = loss.Evaluate(next, unused) > quadraticBound + (1e-12 * total);
                if (!overshot)
                {
                    break;
                }

                step /= 2;
            }

            TensorPrimitives.Subtract<double>(next, weights, momentum);
            bool isUphill = TensorPrimitives.Dot<double>(move, momentum) < 0;
            sinceRestart = isUphill ? 0 : sinceRestart + 1;
            TensorPrimitives.MultiplyAdd(momentum, sinceRestart / (sinceRestart + 3.0), next, extrapolated);
            next.CopyTo(weights, 0);
            if (Math.Abs(TensorPrimitives.MaxMagnitude<double>(move)) < Tolerance * total * step)
            {
                break;
            }

            step *= 1.1;
        }

        return design.ToClassifier(weights);
    }

    // A gradient step, then soft thresholding. The bias in each class's last column is not penalised.
    private void ProximalStep(double[] weights, double[] gradient, double step, int columns, double[] result)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            double moved = weights[i] - (step * gradient[i]);
            bool isBias = i % columns == columns - 1;
            result[i] = isBias ? moved : Math.CopySign(Math.Max(0, Math.Abs(moved) - (step / C)), moved);
        }
    }
}
