namespace Bci.Core.Scoring;

internal static class Roc
{
    /// <summary>The number of pairs in which the positive score is the higher; a tie counts half.</summary>
    /// <remarks>Divided by the number of all pairs, it is the area under the ROC curve.</remarks>
    public static double PairsInOrder(IEnumerable<double> positives, IEnumerable<double> negatives)
    {
        double pairs = 0;
        foreach (double positive in positives)
        {
            pairs += negatives.Sum(negative => (positive.CompareTo(negative) + 1) / 2.0);
        }

        return pairs;
    }
}
