namespace Bci.Core.Scoring;

internal static class Roc
{
    /// <summary>The pairs in which the positive score is the higher; a tie counts half. Over all pairs, it is the area under the ROC curve.</summary>
    public static double PairsInOrder(IEnumerable<double> positives, IEnumerable<double> negatives) =>
        positives.Sum(positive => negatives.Sum(negative => (positive.CompareTo(negative) + 1) / 2.0));
}
