using MathNet.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>Turns decision values into probabilities σ(slope·d + offset), by Platt's (1999) fit to softened targets.</summary>
internal static class PlattScaling
{
    private const int MostSteps = 100;
    private const double Ridge = 1e-12;

    /// <param name="signedWeights">How much each row counts, about 1; negative for the other class.</param>
    public static (double Slope, double Offset) Fit(double[] decisions, double[] signedWeights)
    {
        double positives = signedWeights.Sum(weight => Math.Max(weight, 0)),
            negatives = signedWeights.Sum(weight => Math.Max(-weight, 0));
        double[] targets =
        [
            .. signedWeights.Select(weight => weight > 0 ? (positives + 1) / (positives + 2) : 1 / (negatives + 2)),
        ];
        (double slope, double offset) = (0, Math.Log((positives + 1) / (negatives + 1)));

        // Newton's method, halving any step that does not lower the cross-entropy.
        for (int step = 0; step < MostSteps; step++)
        {
            double bySlope = 0,
                byOffset = 0,
                slopeCurvature = Ridge,
                offsetCurvature = Ridge,
                cross = 0;
            foreach ((double decision, double target, double signed) in decisions.Zip(targets, signedWeights))
            {
                double p = SpecialFunctions.Logistic((slope * decision) + offset),
                    error = Math.Abs(signed) * (p - target),
                    weight = Math.Abs(signed) * p * (1 - p);
                (bySlope, byOffset) = (bySlope + (error * decision), byOffset + error);
                (slopeCurvature, cross, offsetCurvature) = (
                    slopeCurvature + (weight * decision * decision),
                    cross + (weight * decision),
                    offsetCurvature + weight
                );
            }

            double determinant = (slopeCurvature * offsetCurvature) - (cross * cross),
                loss = Loss(slope, offset),
                share = 1;
            double slopeStep = ((cross * byOffset) - (offsetCurvature * bySlope)) / determinant,
                offsetStep = ((cross * bySlope) - (slopeCurvature * byOffset)) / determinant;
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

        double Loss(double a, double b) =>
            decisions
                .Select(decision => (a * decision) + b)
                .Select(
                    (z, i) =>
                        Math.Abs(signedWeights[i])
                        * (Math.Max(z, 0) + Math.Log(1 + Math.Exp(-Math.Abs(z))) - (targets[i] * z))
                )
                .Sum();
    }
}
