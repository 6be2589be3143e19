using System.Numerics.Tensors;
using Bci.Calibration.Classifiers;

namespace Bci.Calibration.Auto;

/// <summary>Gives a classifier's logits a standard deviation of 1 over its training windows.</summary>
/// <remarks>
/// A fit to more trials is shrunk less, so its scores are larger. Thresholds come from the folds and are used with the
/// final fit, so all fits need one scale.
/// </remarks>
internal static class ScoreScale
{
    public static LinearClassifier Standardise(LinearClassifier classifier, IEnumerable<float[]> windows)
    {
        double[] logits = new double[classifier.Bias.Length];
        double[] sums = new double[logits.Length];
        double squares = 0;
        int count = 0;
        foreach (float[] window in windows)
        {
            classifier.GetLogits(window, logits);
            TensorPrimitives.Add<double>(sums, logits, sums);
            squares += TensorPrimitives.SumOfSquares<double>(logits);
            count++;
        }

        double variance = (squares - (TensorPrimitives.SumOfSquares<double>(sums) / count)) / (count * logits.Length);
        return variance > 1e-20 ? classifier.Scaled(1 / Math.Sqrt(variance)) : classifier;
    }
}
