using System.Numerics;
using System.Numerics.Tensors;
using Bci.Core.Scoring;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Functional;

/// <summary>Measures of how well a method did.</summary>
internal static class Scores
{
    public const int MostMatched = 16;

    /// <summary>The chance that a score of class 1 lies above one of class 0; a tie counts half.</summary>
    public static double Auc(IReadOnlyList<double> scores, IReadOnlyList<int> labels)
    {
        ILookup<bool, double> ofClass = scores.Index().ToLookup(score => labels[score.Index] == 1, score => score.Item);
        return Roc.PairsInOrder(ofClass[true], ofClass[false])
            / ((double)ofClass[true].Count() * ofClass[false].Count());
    }

    /// <summary>0 if either is constant.</summary>
    public static double AbsoluteCorrelation(IEnumerable<double> a, IEnumerable<double> b) =>
        ZeroUnlessFinite(Math.Abs(Correlation.Pearson(a, b)));

    /// <summary>0 if either is all zeros.</summary>
    public static double Cosine(double[] a, double[] b) =>
        ZeroUnlessFinite(TensorPrimitives.CosineSimilarity<double>(a, b));

    /// <summary>
    /// The one-to-one pairing with the best total, by dynamic programming over subsets: entry i is the partner of i.
    /// </summary>
    public static int[] Match(int count, Func<int, int, double> similarity)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, MostMatched);
        double[] table = [.. Enumerable.Range(0, count * count).Select(cell => similarity(cell / count, cell % count))];

        // For each set of partners, as bits: the best total when they go to the first rows, and the last row's partner.
        var best = new (double Total, int Last)[1 << count];
        for (int used = 1; used < best.Length; used++)
        {
            int row = BitOperations.PopCount((uint)used) - 1;
            best[used].Total = double.NegativeInfinity;
            for (int partner = 0; partner < count; partner++)
            {
                int bit = 1 << partner;
                if ((used & bit) == 0)
                {
                    continue;
                }

                double total = best[used ^ bit].Total + table[(row * count) + partner];
                if (total >= best[used].Total)
                {
                    best[used] = (total, partner);
                }
            }
        }

        int[] partners = new int[count];
        int remaining = best.Length - 1;
        for (int row = count - 1; row >= 0; row--)
        {
            partners[row] = best[remaining].Last;
            remaining ^= 1 << partners[row];
        }

        return partners;
    }

    /// <summary>The similarity of each true curve to its partner among as many found ones.</summary>
    public static double[] Matched(
        IReadOnlyList<double[]> truth,
        IReadOnlyList<double[]> found,
        Func<double[], double[], double> similarity
    )
    {
        int[] partners = Match(truth.Count, (i, j) => similarity(truth[i], found[j]));
        return [.. partners.Select((partner, i) => similarity(truth[i], found[partner]))];
    }

    private static double ZeroUnlessFinite(double value) => double.IsFinite(value) ? value : 0;
}
