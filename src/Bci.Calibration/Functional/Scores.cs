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

    public static double AbsoluteCorrelation(IEnumerable<double> a, IEnumerable<double> b) =>
        Math.Abs(Correlation.Pearson(a, b)) is var r && double.IsFinite(r) ? r : 0;

    public static double Cosine(double[] a, double[] b) =>
        TensorPrimitives.CosineSimilarity<double>(a, b) is var cosine && double.IsFinite(cosine) ? cosine : 0;

    /// <summary>
    /// The one-to-one pairing with the best total, by dynamic programming over subsets:
    /// entry i is the partner of i.
    /// </summary>
    public static int[] Match(int count, Func<int, int, double> likeness)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, MostMatched);
        double[] table = [.. Enumerable.Range(0, count * count).Select(cell => likeness(cell / count, cell % count))];
        var best = new (double Total, int Last)[1 << count];
        for (int used = 1; used < best.Length; used++)
        {
            int row = BitOperations.PopCount((uint)used) - 1;
            best[used] = Enumerable
                .Range(0, count)
                .Where(j => (used & (1 << j)) != 0)
                .Max(j => (best[used ^ (1 << j)].Total + table[(row * count) + j], j));
        }

        int[] partners = new int[count];
        for (int row = count - 1, used = best.Length - 1; row >= 0; used ^= 1 << partners[row--])
        {
            partners[row] = best[used].Last;
        }

        return partners;
    }

    /// <summary>The likeness of each true curve to its partner among as many found ones.</summary>
    public static double[] Matched(
        IReadOnlyList<double[]> truth,
        IReadOnlyList<double[]> found,
        Func<double[], double[], double> likeness
    ) => [.. Match(truth.Count, (i, j) => likeness(truth[i], found[j])).Select((j, i) => likeness(truth[i], found[j]))];
}
