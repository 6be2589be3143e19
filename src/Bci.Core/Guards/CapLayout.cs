using System.Numerics;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Guards;

/// <summary>What the guards assume of a cap before they see its signal, mostly from the electrodes' names.</summary>
internal sealed class CapLayout
{
    // The covariance of two electrodes at a distance d on the unit sphere is taken as Common + exp(−d), and each has
    // Nugget more of its own. Common stands for the reference, which all channels share.
    private const double Common = 10;
    private const double Nugget = 0.02;
    private const double RimNugget = 0.5;

    // What that covariance leaves unexplained of a channel on a 10-10 cap.
    private const double UsualResidual = 0.25;

    // Heights on the unit sphere: C3 is at 0.71, FC3 at 0.66, and C5 at 0.38.
    private const float CrownHeight = 0.7f;
    private const float RimHeight = 0.4f;
    private const float ForeheadShare = 0.6f;
    private const float UnplacedRimShare = 0.5f;
    private const float LargestCentralRimShare = 0.25f;
    private const int FewestCentral = 3;

    /// <param name="knownNoise">
    /// [channel], RMS: what the others did not explain in calibration, if that is known.
    /// </param>
    public CapLayout(IReadOnlyList<string> channels, float[]? knownNoise)
    {
        Vector3?[] positions = [.. channels.Select(Montage.PositionOf)];

        // A few names can be sites by accident: BioSemi has A1 to D32.
        if (2 * positions.Count(position => position is not null) <= positions.Length)
        {
            Array.Clear(positions);
        }

        RimShare = Array.ConvertAll(positions, RimShareOf);
        Side = SidesOf(positions);
        IsCentral = Array.ConvertAll(RimShare, share => share <= LargestCentralRimShare);
        if (IsCentral.AsSpan().Count(true) < FewestCentral)
        {
            Array.Fill(IsCentral, true);
        }

        KnownNoiseRatio = knownNoise is null ? [.. positions.Select(_ => 1.0)] : RatiosOf(knownNoise);
        Precision = PrecisionOf(positions);
    }

    public int Count => RimShare.Length;

    /// <summary>[channel, channel], the inverse of the assumed covariance.</summary>
    public float[] Precision { get; }

    /// <summary>
    /// [channel]: 0 on the crown, up to 1 near the face, ears and neck, where muscle activity is normal.
    /// </summary>
    public float[] RimShare { get; }

    /// <summary>[channel]: whether it is one of those whose median level the others are compared with.</summary>
    public bool[] IsCentral { get; }

    /// <summary>[channel]: from −1 at the left ear to 1 at the right; 0 without a position.</summary>
    public float[] Side { get; }

    /// <summary>
    /// [channel]: its own power in calibration as a multiple of the median central channel's; at least 1.
    /// </summary>
    public double[] KnownNoiseRatio { get; }

    /// <summary>[channel]: a stand-in for a model's known noise, which allows for tense muscles at the rim.</summary>
    public static float[] TenseRim(IEnumerable<string> channels)
    {
        const float RimRms = 4;
        return [.. channels.Select(name => RimShareOf(Montage.PositionOf(name)) < 1 ? 1 : RimRms)];
    }

    private static float RimShareOf(Vector3? position)
    {
        if (position is not { } site)
        {
            return UnplacedRimShare;
        }

        float lowness = Math.Max(0, (CrownHeight - site.Z) / (CrownHeight - RimHeight));
        return Math.Min(1, lowness + (ForeheadShare * Math.Max(0, site.Y)));
    }

    private static float[] SidesOf(Vector3?[] positions) => Array.ConvertAll(positions, position => position?.X ?? 0);

    private double[] RatiosOf(float[] noise)
    {
        IEnumerable<float> central = noise.Where((_, channel) => IsCentral[channel]);
        double median = Quantiles.Median(central.Select(rms => (double)rms), QuantileMethod.Lower);
        return Array.ConvertAll(noise, rms => median > 0 && rms > median ? Math.Pow(rms / median, 2) : 1);
    }

    // Channels that are likely to be noisy get less weight in predicting their neighbours.
    private double OwnVariance(int channel) =>
        Nugget + (RimNugget * RimShare[channel]) + (UsualResidual * (KnownNoiseRatio[channel] - 1));

    private float[] PrecisionOf(Vector3?[] positions)
    {
        int size = positions.Length;
        double[] covariance = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                double local = i == j ? 1 + OwnVariance(i) : Nearness(positions[i], positions[j]);
                covariance[(i * size) + j] = Common + local;
            }
        }

        double[] precision = new double[size * size];
        new SymmetricEigen(size).Decompose(covariance).Compose(value => 1 / value, precision);
        return Array.ConvertAll(precision, value => (float)value);
    }

    // A channel without a position is predicted by the mean of the others.
    private static double Nearness(Vector3? first, Vector3? second) =>
        first is null || second is null ? 0 : Math.Exp(-Vector3.Distance(first.Value, second.Value));
}
