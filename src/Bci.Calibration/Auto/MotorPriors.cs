using System.Numerics;
using Bci.Core.Features;
using Bci.Core.Signals;

namespace Bci.Calibration.Auto;

/// <summary>Priors on tangent-space weights from physiology. They use no recording and no class name.</summary>
internal static class MotorPriors
{
    // Distances on the unit sphere, where neighbouring 10-10 electrodes are 0.39 apart.
    private const double HandAreaRadius = 0.36;
    private const double MirrorTolerance = 1e-3;

    private const double LeastGain = 0.03;
    private const double DominantBandShare = 0.7;

    // One hand against the other changes the two sides mostly in opposite directions.
    private const double SymmetricGain = 0.5;
    private const double FlatPriorProbability = 0.5;
    private const int NoMirror = -1;

    /// <summary>The hand areas in all bands; the hand areas mostly in one band, for each band; and flat.</summary>
    /// <param name="views">Sets of electrodes. The branches hold all bands of the first, then of the next.</param>
    public static WeightPrior[] For(IReadOnlyList<IReadOnlyList<string>> views, int bands)
    {
        double evenShare = 1.0 / (views.Count * bands);
        BranchPrior[] flat = [.. views.Select(view => Flat(view, evenShare))];
        BranchPrior[] hands = [.. views.Select(view => HandAreas(view, evenShare))];
        double[] evenShares = [.. Enumerable.Repeat(evenShare, bands)];

        List<WeightPrior> priors = [new(Branches(hands, evenShares), SymmetricGain)];
        for (int dominant = 0; dominant < bands; dominant++)
        {
            double[] shares = [.. Enumerable.Repeat((1 - DominantBandShare) * evenShare, bands)];
            shares[dominant] += DominantBandShare / views.Count;
            priors.Add(new WeightPrior(Branches(hands, shares), SymmetricGain));
        }

        priors.Add(new WeightPrior(Branches(flat, evenShares), Probability: FlatPriorProbability));
        return [.. priors];
    }

    private static List<BranchPrior> Branches(BranchPrior[] views, double[] bandShares)
    {
        List<BranchPrior> branches = [];
        foreach (BranchPrior view in views)
        {
            branches.AddRange(bandShares.Select(share => view with { Share = share }));
        }

        return branches;
    }

    private static BranchPrior Flat(IReadOnlyList<string> channels, double share) =>
        BranchPrior.Flat(TangentSpec.Pairs(channels.Count).Length, share);

    /// <summary>A feature belongs to a pair of electrodes, and its gain is the geometric mean of theirs.</summary>
    private static BranchPrior HandAreas(IReadOnlyList<string> channels, double share)
    {
        if (!MotorStrip.HasPositions(channels))
        {
            return Flat(channels, share);
        }

        Vector3?[] positions = [.. channels.Select(Montage.PositionOf)];
        (int Row, int Column)[] pairs = TangentSpec.Pairs(channels.Count);
        double[] electrodeGains = ElectrodeGains(positions);
        double[] gains = [.. pairs.Select(pair => Math.Sqrt(electrodeGains[pair.Row] * electrodeGains[pair.Column]))];
        return new BranchPrior(gains, MirrorFeatures(pairs, positions), share);
    }

    /// <summary>[electrode]: a Gaussian function of the distance to the nearer hand area.</summary>
    private static double[] ElectrodeGains(Vector3?[] positions)
    {
        Vector3 rightHandArea = Vector3.Lerp(Montage.PositionOf("C4")!.Value, Montage.PositionOf("CP4")!.Value, 0.15f);

        // On a sparse cap, each electrode stands for a wider area.
        double radius = Math.Max(HandAreaRadius, 0.8 * SmallestSpacing([.. positions.OfType<Vector3>()]));
        double[] gains = new double[positions.Length];
        for (int i = 0; i < gains.Length; i++)
        {
            gains[i] = LeastGain;
            if (positions[i] is { } position)
            {
                Vector3 onTheRight = position with { X = Math.Abs(position.X) };
                double squaredDistance = Vector3.DistanceSquared(onTheRight, rightHandArea);
                gains[i] = Math.Max(LeastGain, Math.Exp(-squaredDistance / (2 * radius * radius)));
            }
        }

        return gains;
    }

    /// <returns>1 if no two positions differ.</returns>
    private static double SmallestSpacing(Vector3[] positions)
    {
        List<float> distances = [];
        foreach (Vector3 position in positions)
        {
            distances.AddRange(positions.Select(other => Vector3.Distance(position, other)));
        }

        return distances.Where(distance => distance > 0).DefaultIfEmpty(1).Min();
    }

    /// <summary>[feature]: the feature of the mirrored electrodes, or itself if one of them is missing.</summary>
    private static int[] MirrorFeatures((int Row, int Column)[] pairs, Vector3?[] positions)
    {
        int[] mirrorOf = [.. positions.Select(position => FindMirror(position, positions))];
        Dictionary<(int, int), int> featureOf = pairs.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        int[] mirrors = new int[pairs.Length];
        foreach ((int feature, (int row, int column)) in pairs.Index())
        {
            mirrors[feature] = feature;
            if (HasMirror(row) && HasMirror(column))
            {
                int low = Math.Min(mirrorOf[row], mirrorOf[column]);
                int high = Math.Max(mirrorOf[row], mirrorOf[column]);
                mirrors[feature] = featureOf[(low, high)];
            }
        }

        return mirrors;

        // Two names can share a position, and then only the first is its mirror's mirror.
        bool HasMirror(int electrode) => mirrorOf[electrode] != NoMirror && mirrorOf[mirrorOf[electrode]] == electrode;
    }

    private static int FindMirror(Vector3? position, Vector3?[] positions)
    {
        if (position is not { } known)
        {
            return NoMirror;
        }

        Vector3 mirrored = known with { X = -known.X };
        return Array.FindIndex(positions, other =>
            other is not null && Vector3.Distance(mirrored, other.Value) < MirrorTolerance
        );
    }
}
