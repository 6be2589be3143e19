namespace Bci.Calibration.Auto;

/// <summary>Which of one branch's features are likely to matter.</summary>
/// <param name="Gains">[feature]: the prior standard deviation of its weight, up to a factor.</param>
/// <param name="Mirrors">[feature]: the same feature on the other side of the head, which has the same gain.</param>
/// <param name="Share">The branch's share of the prior variance; the shares of all branches sum to 1.</param>
internal sealed record BranchPrior(double[] Gains, int[] Mirrors, double Share)
{
    public int FeatureCount => Gains.Length;

    public static BranchPrior Flat(int features, double share) =>
        new([.. Enumerable.Repeat(1.0, features)], [.. Enumerable.Range(0, features)], share);
}

/// <summary>A zero-mean Gaussian prior on a classifier's weights, given by the square root of its covariance.</summary>
/// <param name="SymmetricGain">
/// The gain of changes that are the same on both sides of the head, where opposite changes have a gain of 1.
/// </param>
/// <param name="Probability">Before any trial is seen, relative to the other priors.</param>
internal sealed record WeightPrior(
    IReadOnlyList<BranchPrior> Branches,
    double SymmetricGain = 1,
    double Probability = 1
)
{
    /// <summary>Multiplies by the square root. It is symmetric, so it maps both features and fitted weights.</summary>
    /// <param name="values">[feature], over all branches.</param>
    /// <param name="scales">[branch].</param>
    public void Apply(ReadOnlySpan<double> values, ReadOnlySpan<double> scales, Span<double> result)
    {
        double ownFactor = (1 + SymmetricGain) / 2;
        double mirrorFactor = (SymmetricGain - 1) / 2;
        int offset = 0;
        for (int branch = 0; branch < Branches.Count; branch++)
        {
            double[] gains = Branches[branch].Gains;
            int[] mirrors = Branches[branch].Mirrors;
            for (int i = 0; i < gains.Length; i++)
            {
                double mixed = (ownFactor * values[offset + i]) + (mirrorFactor * values[offset + mirrors[i]]);
                result[offset + i] = scales[branch] * gains[i] * mixed;
            }

            offset += gains.Length;
        }
    }
}
