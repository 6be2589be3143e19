using MathNet.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>Turns decision values into probabilities σ(slope·d + offset), by Platt's (1999) fit to softened targets.</summary>
internal static class PlattScaling
{
    private const int MaxSteps = 100;
    private const double Ridge = 1e-12;

    public static (double Slope, double Offset) Fit(double[] decisions, bool[] positive)
    {
        double positives = positive.Count(flag => flag), negatives = positive.Length - positives;
        double[] targets = [.. positive.Select(flag => flag ? (positives + 1) / (positives + 2) : 1 / (negatives + 2))];
        (double slope, double offset) = (0, Math.Log((positives + 1) / (negatives + 1)));

        // Newton's method, halving any step that does not lower the cross-entropy.
        for (int step = 0; step < MaxSteps; step++)
        {
            double bySlope = 0, byOffset = 0, slopeCurvature = Ridge, offsetCurvature = Ridge, cross = 0;
            foreach ((double decision, double target) in decisions.Zip(targets))
            {
                double p = SpecialFunctions.Logistic((slope * decision) + offset), weight = p * (1 - p);
                (bySlope, byOffset) = (bySlope + ((p - target) * decision), byOffset + p - target);
                (slopeCurvature, cross, offsetCurvature) = (slopeCurvature + (weight * decision * decision), cross + (weight * decision), offsetCurvature + weight);
            }

            double determinant = (slopeCurvature * offsetCurvature) - (cross * cross), loss = Loss(slope, offset), share = 1;
            double slopeStep = ((cross * byOffset) - (offsetCurvature * bySlope)) / determinant, offsetStep = ((cross * bySlope) - (slopeCurvature * byOffset)) / determinant;
            while (!(Loss(slope + (share * slopeStep), offset + (share * offsetStep)) < loss - 1e-10))
            {
                if ((share /= 2) < 1e-3)
                {
                    return (slope, offset);
                }
            }

            (slope, offset) = (slope + (share * slopeStep), offset + (share * offsetStep));
        }

        return (slope, offset);

        double Loss(double a, double b) => decisions.Select(d => (a * d) + b).Zip(targets, (z, target) => Math.Max(z, 0) + Math.Log(1 + Math.Exp(-Math.Abs(z))) - (target * z)).Sum();
    }
}
