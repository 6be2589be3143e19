namespace Bci.Calibration.Auto;

/// <summary>Which of one branch's features are likely to matter.</summary>
/// <param name="Gains">[feature].</param>
/// <param name="Mirrors">[feature]: the same feature on the other side of the head. Mirrored features have equal gains.</param>
/// <param name="Share">The branch's share of the prior variance; the shares of all branches sum to 1.</param>
internal sealed record BranchPrior(double[] Gains, int[] Mirrors, double Share)
{
    public static BranchPrior Flat(int features, double share) =>
        new([.. Enumerable.Repeat(1.0, features)], [.. Enumerable.Range(0, features)], share);
}

/// <summary>A belief about where a classifier's weights lie, as a symmetric map that stretches the likely directions.</summary>
/// <param name="SymmetricGain">What is left of changes that are the same on both sides; one hand against the other has few of those.</param>
/// <param name="Probability">Before any trial is seen, relative to the other priors.</param>
internal sealed record WeightPrior(
    IReadOnlyList<BranchPrior> Branches,
    double SymmetricGain = 1,
    double Probability = 1
)
{
    /// <summary>Maps the features of all branches, or weights on the mapped features.</summary>
    /// <param name="scales">[branch].</param>
    public void Apply(ReadOnlySpan<double> values, ReadOnlySpan<double> scales, Span<double> result)
    {
        double same = (1 + SymmetricGain) / 2,
            opposite = (SymmetricGain - 1) / 2;
        for (int branch = 0, at = 0; branch < Branches.Count; at += Branches[branch++].Gains.Length)
        {
            (double[] gains, int[] mirrors, _) = Branches[branch];
            for (int i = 0; i < gains.Length; i++)
            {
                result[at + i] =
                    scales[branch] * gains[i] * ((same * values[at + i]) + (opposite * values[at + mirrors[i]]));
            }
        }
    }
}
