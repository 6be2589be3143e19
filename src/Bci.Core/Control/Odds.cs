namespace Bci.Core.Control;

/// <summary>Converts a class's probability to its log-odds over guessing, the scale on which thresholds move.</summary>
internal static class Odds
{
    /// <returns>0 for a probability of 1 / <paramref name="classCount"/>.</returns>
    public static double OverGuessing(double probability, int classCount) =>
        Math.Log((classCount - 1) * probability / (1 - probability));

    public static double ToProbability(double logOddsOverGuessing, int classCount) =>
        1 / (1 + ((classCount - 1) * Math.Exp(-logOddsOverGuessing)));
}
