using MathNet.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>Platt's (1999) fit of probabilities σ(slope·d + offset) to decision values d.</summary>
internal static class PlattScaling
{
    private const int MostSteps = 100;
    private const double Ridge = 1e-12;
    private const double ShortestStep = 1e-3;
    private const double LeastGain = 1e-10;

    /// <param name="signedWeights">How much each row counts, about 1; negative for the other class.</param>
    public static (double Slope, double Offset) Fit(double[] decisions, double[] signedWeights)
    {
        double positives = signedWeights.Sum(weight => Math.Max(weight, 0));
        double negatives = signedWeights.Sum(weight => Math.Max(-weight, 0));
        var rows = new Row[decisions.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            // Targets short of 0 and 1 keep the slope finite where the classes are separable.
            double target = signedWeights[i] > 0 ? (positives + 1) / (positives + 2) : 1 / (negatives + 2);
            rows[i] = new Row(decisions[i], target, Math.Abs(signedWeights[i]));
        }

        double slope = 0;
        double offset = Math.Log((positives + 1) / (negatives + 1));
        for (int step = 0; step < MostSteps; step++)
        {
            (double slopeStep, double offsetStep) = NewtonStep(rows, slope, offset);
            double goal = CrossEntropy(rows, slope, offset) - LeastGain;
            double length = 1;
            while (!(CrossEntropy(rows, slope + (length * slopeStep), offset + (length * offsetStep)) < goal))
            {
                length /= 2;
                if (length < ShortestStep)
                {
                    return (slope, offset);
                }
            }

            slope += length * slopeStep;
            offset += length * offsetStep;
        }

        return (slope, offset);
    }

    private static (double Slope, double Offset) NewtonStep(Row[] rows, double slope, double offset)
    {
        double slopeGradient = 0;
        double offsetGradient = 0;
        double slopeCurvature = Ridge;
        double offsetCurvature = Ridge;
        double crossCurvature = 0;
        foreach (Row row in rows)
        {
            double probability = SpecialFunctions.Logistic((slope * row.Decision) + offset);
            double error = row.Weight * (probability - row.Target);
            double curvature = row.Weight * probability * (1 - probability);
            slopeGradient += error * row.Decision;
            offsetGradient += error;
            slopeCurvature += curvature * row.Decision * row.Decision;
            crossCurvature += curvature * row.Decision;
            offsetCurvature += curvature;
        }

        double determinant = (slopeCurvature * offsetCurvature) - (crossCurvature * crossCurvature);
        double slopeStep = ((crossCurvature * offsetGradient) - (offsetCurvature * slopeGradient)) / determinant;
        double offsetStep = ((crossCurvature * slopeGradient) - (slopeCurvature * offsetGradient)) / determinant;
        return (slopeStep, offsetStep);
    }

    private static double CrossEntropy(Row[] rows, double slope, double offset)
    {
        double sum = 0;
        foreach (Row row in rows)
        {
            double logit = (slope * row.Decision) + offset;
            double softplus = Math.Max(logit, 0) + Math.Log(1 + Math.Exp(-Math.Abs(logit)));
            sum += row.Weight * (softplus - (row.Target * logit));
        }

        return sum;
    }

    private readonly record struct Row(double Decision, double Target, double Weight);
}
