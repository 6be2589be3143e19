namespace Bci.Calibration.Auto;

/// <summary>A belief about where a classifier's weights lie, as a symmetric map that stretches the likely directions of each band.</summary>
/// <param name="Gains">[feature within a band].</param>
/// <param name="Mirrors">[feature within a band]: the same feature on the other side of the head. Mirrored features have equal gains.</param>
/// <param name="SymmetricGain">What is left of changes that are the same on both sides; one hand against the other has few of those.</param>
/// <param name="BandShares">[band]: how the prior variance is shared out; sums to 1.</param>
/// <param name="Probability">Before any trial is seen, relative to the other priors.</param>
internal sealed record WeightPrior(double[] Gains, int[] Mirrors, double SymmetricGain, double[] BandShares, double Probability)
{
    public static WeightPrior Flat(int featuresPerBand, int bands, double probability = 1) =>
        new([.. Enumerable.Repeat(1.0, featuresPerBand)], [.. Enumerable.Range(0, featuresPerBand)], 1, [.. Enumerable.Repeat(1.0 / bands, bands)], probability);

    /// <summary>Maps features, or weights on the mapped features, of all bands.</summary>
    /// <param name="bandScales">[band].</param>
    public void Apply(ReadOnlySpan<double> values, ReadOnlySpan<double> bandScales, Span<double> result)
    {
        double same = (1 + SymmetricGain) / 2, opposite = (SymmetricGain - 1) / 2;
        for (int band = 0, at = 0; band < BandShares.Length; band++, at += Gains.Length)
        {
            for (int i = 0; i < Gains.Length; i++)
            {
                result[at + i] = bandScales[band] * Gains[i] * ((same * values[at + i]) + (opposite * values[at + Mirrors[i]]));
            }
        }
    }
}
