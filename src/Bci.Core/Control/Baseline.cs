using Bci.Core.Signals;

namespace Bci.Core.Control;

/// <summary>How a switch follows slow changes in the evidence at rest.</summary>
/// <param name="MemorySeconds">The time constant.</param>
/// <param name="Level">
/// The <see cref="Baseline.Expectile"/> of the log-odds of the movement in calibration. Null turns the tracking off.
/// </param>
internal sealed record BaselineSpec(double MemorySeconds, double? Level = null)
{
    public bool IsSound() => MemorySeconds is >= 1 and < 1e6 && Level is null or (> -1e3 and < 1e3);
}

/// <summary>
/// Estimates how far a switch's log-odds have drifted from their level in calibration. It uses no label.
/// </summary>
/// <remarks>
/// Drowsiness and muscle tone move them within a minute, and with them the rate of false activations. Windows above
/// the level count less than those below, so that the estimate depends little on how often the person uses the switch.
/// </remarks>
internal sealed class Baseline(double memorySeconds, double level)
{
    private const double WeightAbove = 0.3;
    private const int ExpectileSteps = 20;

    public double Drift { get; private set; }

    /// <summary>The level at which the weighted deviations of these log-odds sum to zero.</summary>
    public static double Expectile(IReadOnlyList<double> logOdds)
    {
        double level = 0;
        for (int step = 0; step < ExpectileSteps && logOdds.Count > 0; step++)
        {
            double weight = logOdds.Sum(value => WeightOf(value - level));
            level = logOdds.Sum(value => WeightOf(value - level) * value) / weight;
        }

        return level;
    }

    public void Learn(double logOdds)
    {
        double deviation = logOdds - Drift - level;
        Drift += 2 * WeightOf(deviation) * deviation * Hop.Seconds / memorySeconds;
    }

    private static double WeightOf(double deviation) => deviation > 0 ? WeightAbove : 1 - WeightAbove;
}
