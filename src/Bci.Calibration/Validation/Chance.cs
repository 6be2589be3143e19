namespace Bci.Calibration.Validation;

internal static class Chance
{
    /// <summary>The accuracy that guessing stays at or under 95% of the time: a quantile of the binomial distribution.</summary>
    /// <param name="labels">Where one class is much the commonest, always naming it is the guess to beat.</param>
    public static double Level(int independentTrials, IReadOnlyList<int> labels, int classCount)
    {
        double commonest = (double)labels.CountBy(label => label).Max(count => count.Value) / labels.Count;
        double hit = commonest > (1.0 / classCount) + 0.05 ? commonest : 1.0 / classCount;
        double logMass = independentTrials * Math.Log(1 - hit),
            cumulative = Math.Exp(logMass);
        int right = 0;
        for (; cumulative < 0.95 && right < independentTrials; right++)
        {
            logMass += Math.Log((independentTrials - right) * hit / ((right + 1) * (1 - hit)));
            cumulative += Math.Exp(logMass);
        }

        return (double)right / independentTrials;
    }

    /// <summary>Wilson's 95% interval for an accuracy.</summary>
    public static (double Low, double High) Interval(double accuracy, int trials)
    {
        const double Z = 1.96;
        double centre = accuracy + (Z * Z / (2 * trials)),
            half = Z * Math.Sqrt((accuracy * (1 - accuracy) / trials) + (Z * Z / (4.0 * trials * trials)));
        return ((centre - half) / (1 + (Z * Z / trials)), (centre + half) / (1 + (Z * Z / trials)));
    }
}
