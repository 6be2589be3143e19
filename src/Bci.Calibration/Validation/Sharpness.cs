using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Calibration.Validation;

/// <summary>
/// Temperature scaling: the factor on log-probabilities that makes a decision's probability come true.
/// </summary>
/// <remarks>It changes no trial's class, so the cross-validated accuracy owes nothing to it.</remarks>
internal static class Sharpness
{
    private const double Least = 0.01;
    private const double Most = 30;
    private const int BisectionSteps = 14;

    // Neighbouring decisions are nearly equal.
    private const int Stride = 4;

    /// <param name="trials">Held out; the evidence is [decision][class].</param>
    public static double Fit(List<(int Label, double[][] Evidence)> trials, int classCount)
    {
        // Platt's targets: even a perfect score on n trials leaves one chance in n + 2 of being wrong.
        double doubt = classCount / (trials.Count + (2.0 * classCount));
        double low = Math.Log(Least);
        double high = Math.Log(Most);
        for (int step = 0; step < BisectionSteps; step++)
        {
            double middle = (low + high) / 2;
            if (CrossEntropySlope(trials, Math.Exp(middle), doubt, classCount) > 0)
            {
                high = middle;
            }
            else
            {
                low = middle;
            }
        }

        return Math.Exp(high);
    }

    private static double CrossEntropySlope(
        List<(int Label, double[][] Evidence)> trials,
        double sharpness,
        double doubt,
        int classCount
    )
    {
        double slope = 0;
        double[] probabilities = new double[classCount];
        foreach ((int label, double[][] decisions) in trials)
        {
            for (int i = 0; i < decisions.Length; i += Stride)
            {
                double[] evidence = decisions[i];
                for (int k = 0; k < classCount; k++)
                {
                    probabilities[k] = sharpness * evidence[k];
                }

                Softmax.Apply<double>(probabilities, probabilities);
                slope += TensorPrimitives.Dot<double>(probabilities, evidence) - ((1 - doubt) * evidence[label]);
            }
        }

        return slope;
    }
}
