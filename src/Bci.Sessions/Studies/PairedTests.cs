using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Bci.Sessions.Studies;

/// <summary>Tests of whether two methods differ over the same people.</summary>
internal static class PairedTests
{
    private const int MostExactPairs = 200;

    /// <summary>The two-sided p of Wilcoxon's signed-rank test.</summary>
    /// <remarks>
    /// Zero differences are dropped, and ties share their mean rank. The p is exact, ties included, because kappas
    /// from a few dozen trials tie often. Above 200 pairs it comes from the normal approximation.
    /// </remarks>
    public static double Wilcoxon(IEnumerable<double> differences)
    {
        // Rounding lets equal differences tie although their last bits differ.
        double[] nonZero = [.. differences.Select(value => Math.Round(value, 12)).Where(value => value != 0)];
        if (nonZero.Length == 0)
        {
            return 1;
        }

        // Mean ranks are multiples of a half, so doubled ranks are whole numbers.
        double[] ranks = nonZero.Select(Math.Abs).Ranks(RankDefinition.Average);
        int[] doubledRanks = [.. ranks.Select(rank => (int)Math.Round(2 * rank))];
        int total = doubledRanks.Sum();
        int positive = doubledRanks.Where((_, i) => nonZero[i] > 0).Sum();
        int smaller = Math.Min(positive, total - positive);
        if (nonZero.Length > MostExactPairs)
        {
            double deviation = Math.Sqrt(doubledRanks.Sum(rank => (double)rank * rank)) / 2;
            return 2 * Normal.CDF(total / 2.0, deviation, smaller);
        }

        // chances[s] is the chance that the ranks so far, each counted with chance 1/2, add up to s.
        double[] chances = new double[smaller + 1];
        chances[0] = 1;
        foreach (int rank in doubledRanks)
        {
            for (int sum = smaller; sum >= 0; sum--)
            {
                chances[sum] = (chances[sum] + (sum >= rank ? chances[sum - rank] : 0)) / 2;
            }
        }

        return Math.Min(1, 2 * chances.Sum());
    }

    /// <summary>Holm's correction, which holds the family-wise error rate at the level.</summary>
    public static double[] Holm(IReadOnlyList<double> pValues)
    {
        double[] adjusted = new double[pValues.Count];
        double highest = 0;
        foreach ((int rank, int test) in Enumerable.Range(0, pValues.Count).OrderBy(i => pValues[i]).Index())
        {
            highest = Math.Max(highest, Math.Min(1, (pValues.Count - rank) * pValues[test]));
            adjusted[test] = highest;
        }

        return adjusted;
    }
}
