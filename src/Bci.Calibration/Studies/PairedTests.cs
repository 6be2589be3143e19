using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Studies;

/// <summary>Tests of whether two methods differ over the same people.</summary>
internal static class PairedTests
{
    private const int MostExactPairs = 200;

    /// <summary>The two-sided p of Wilcoxon's signed-rank test. Zero differences are dropped, and ties share their mean rank.</summary>
    /// <remarks>Exact, ties included, since kappas from a few dozen trials tie often: it counts the 2ⁿ choices of signs by their rank sum.</remarks>
    public static double Wilcoxon(IEnumerable<double> differences)
    {
        // Rounding lets equal differences tie although their last bits differ.
        double[] nonZero =
        [
            .. differences.Select(difference => Math.Round(difference, 12)).Where(difference => difference != 0),
        ];
        if (nonZero.Length == 0)
        {
            return 1;
        }

        int[] doubledRanks =
        [
            .. nonZero.Select(Math.Abs).Ranks(RankDefinition.Average).Select(rank => (int)Math.Round(2 * rank)),
        ];
        int total = doubledRanks.Sum(),
            positive = doubledRanks.Where((_, i) => nonZero[i] > 0).Sum(),
            smaller = Math.Min(positive, total - positive);
        if (nonZero.Length > MostExactPairs)
        {
            return 2 * Normal.CDF(total / 2.0, Math.Sqrt(doubledRanks.Sum(rank => (double)rank * rank)) / 2, smaller);
        }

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

    /// <summary>Holm's correction: with the adjusted values, the chance of any false finding stays under the level.</summary>
    public static double[] Holm(IReadOnlyList<double> pValues)
    {
        double[] adjusted = new double[pValues.Count];
        double highest = 0;
        foreach ((int rank, int test) in Enumerable.Range(0, pValues.Count).OrderBy(i => pValues[i]).Index())
        {
            adjusted[test] = highest = Math.Max(highest, Math.Min(1, (pValues.Count - rank) * pValues[test]));
        }

        return adjusted;
    }
}
