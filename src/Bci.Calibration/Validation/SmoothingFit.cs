using Bci.Core.Control;

namespace Bci.Calibration.Validation;

/// <summary>Shortens the smoothing for a person whose single decisions are reliable without it.</summary>
/// <remarks>
/// Smoothing buys accuracy with delay, and clear evidence has little accuracy left to buy. The bar is high and not a
/// comparison of settings, because a few dozen trials cannot tell those apart.
/// </remarks>
internal static class SmoothingFit
{
    private const double LeastWindowAccuracy = 0.95;

    // Even the shortest keeps the newest window's share near a half.
    private static readonly double[] ShorterSeconds = [0.075, 0.15, 0.25];

    /// <returns>The shortest smoothing at which the held-out decisions are reliable; else that of the spec.</returns>
    public static double Seconds(IReadOnlyList<HeldOutRun> runs, DecisionSpec spec, int classCount)
    {
        double chosen = spec.SmoothingSeconds;
        foreach (double seconds in ShorterSeconds.Where(seconds => seconds < spec.SmoothingSeconds).OrderDescending())
        {
            DecisionSpec shorter = spec with { SmoothingSeconds = seconds };
            bool isReliable =
                HeldOutEvidence.Score(runs, _ => shorter, classCount).WindowAccuracy >= LeastWindowAccuracy;
            if (!isReliable)
            {
                break;
            }

            chosen = seconds;
        }

        return chosen;
    }
}
