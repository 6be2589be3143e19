using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>The weighted cross-entropy of a linear softmax classifier, plus penalty·‖w‖²/2.</summary>
internal sealed class LogisticLoss(DesignMatrix design, int[] labels, int classes, double penalty)
{
    // Both [class, row]; the probabilities are those of the last evaluation.
    private readonly double[] _scores = new double[classes * design.Rows];
    private readonly double[] _probabilities = new double[classes * design.Rows];

    /// <summary>Returns the loss and writes its gradient. Both arrays are [class, column].</summary>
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
                int indicator = k == labels[i] ? 1 : 0;
                _probabilities[(k * design.Rows) + i] = row[k];
                _scores[(k * design.Rows) + i] = design.RowWeights[i] * (row[k] - indicator);
            }
        }

        design.Gather(_scores, gradient);
        return loss + AddPenalty(weights, gradient);
    }

    /// <summary>The Hessian is that at the weights of the last evaluation.</summary>
    public void MultiplyByHessian(double[] direction, double[] product)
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

        design.Gather(_scores, product);
        AddPenalty(direction, product);
    }

    // The bias in each class's last column is not penalised.
    private double AddPenalty(double[] weights, double[] gradient)
    {
        double squares = 0;
        for (int at = 0; at < weights.Length; at += design.Columns)
        {
            Span<double> penalised = weights.AsSpan(at, design.Columns - 1);
            Span<double> slope = gradient.AsSpan(at, design.Columns - 1);
            TensorPrimitives.MultiplyAdd(penalised, penalty, slope, slope);
            squares += TensorPrimitives.SumOfSquares<double>(penalised);
        }

        return penalty * squares / 2;
    }
}
