using System.Numerics;
using Bci.Core.Features;
using Bci.Core.Signals;

namespace Bci.Calibration.Auto;

/// <summary>What physiology says about tangent-space weights before any trial is seen. It uses no recording and no class name.</summary>
internal static class MotorPriors
{
    // On the unit sphere, where neighbouring 10-10 electrodes are 0.39 apart.
    private const double HandAreaRadius = 0.36;
    private const double LeastGain = 0.03;
    private const double OwnBandShare = 0.7;
    private const int FewestChannels = 12;
    private const int MostChannels = 24;

    private static readonly string[] Strip = [.. "FC C CP".Split(' ').SelectMany(row => "531z246".Select(column => $"{row}{column}"))];

    /// <summary>The electrodes on the motor strip, and on a sparse cap the nearest others. Without enough known positions, all.</summary>
    public static IReadOnlyList<string> ChooseChannels(IReadOnlyList<string> channels)
    {
        Vector3[] strip = [.. Strip.Select(site => Montage.PositionOf(site)!.Value)];
        double Remoteness(string channel) => Montage.PositionOf(channel) is { } position ? strip.Min(site => Vector3.Distance(site, position)) : double.PositiveInfinity;
        if (channels.Count <= FewestChannels || !HasPositions(channels))
        {
            return channels;
        }

        // Ties go in together, so that the choice is the same on both sides of the head.
        double[] sorted = [.. channels.Select(Remoteness).Order()];
        double reach = Math.Min(Math.Max(0.25, sorted[FewestChannels - 1]), sorted[Math.Min(MostChannels, sorted.Length) - 1]) + 1e-3;
        return [.. channels.Where(channel => Remoteness(channel) <= reach)];
    }

    /// <summary>The hand areas in all bands, the hand areas mostly in one band (the person's own), and anywhere at all.</summary>
    public static WeightPrior[] For(IReadOnlyList<string> channels, int bands)
    {
        (int Row, int Column)[] pairs = TangentSpec.Pairs(channels.Count);
        WeightPrior anywhere = WeightPrior.Flat(pairs.Length, bands);
        WeightPrior likely = HasPositions(channels) ? HandAreas(channels, pairs, anywhere) : anywhere;
        IEnumerable<WeightPrior> ownBand = Enumerable.Range(0, bands).Select(own =>
            likely with { BandShares = [.. likely.BandShares.Select((share, band) => ((1 - OwnBandShare) * share) + (band == own ? OwnBandShare : 0))] });
        return [likely, .. ownBand, anywhere with { Probability = 0.5 }];
    }

    // BioSemi numbers its sockets A1 to D32, so a few names that look like sites prove nothing.
    private static bool HasPositions(IReadOnlyList<string> channels) => 2 * channels.Count(channel => Montage.PositionOf(channel) is not null) > channels.Count;

    private static WeightPrior HandAreas(IReadOnlyList<string> channels, (int Row, int Column)[] pairs, WeightPrior flat)
    {
        Vector3?[] positions = [.. channels.Select(Montage.PositionOf)];
        Vector3 rightArea = Vector3.Lerp(Montage.PositionOf("C4")!.Value, Montage.PositionOf("CP4")!.Value, 0.15f);

        // Sparse electrodes each hear a wider area.
        double spacing = positions.OfType<Vector3>().Min(position => positions.OfType<Vector3>().Select(other => Vector3.Distance(position, other)).Where(distance => distance > 0).DefaultIfEmpty(1).Min());
        double radius = Math.Max(HandAreaRadius, 0.8 * spacing);
        double[] nearness = [.. positions.Select(position => position is { } known
            ? Math.Max(LeastGain, Math.Exp(-Vector3.DistanceSquared(known with { X = Math.Abs(known.X) }, rightArea) / (2 * radius * radius)))
            : LeastGain)];

        int[] mirrors = [.. positions.Select(position => Array.FindIndex(positions, other => position is { } known && other is { } candidate && Vector3.Distance(known with { X = -known.X }, candidate) < 1e-3))];
        Dictionary<(int, int), int> featureOf = pairs.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        bool Paired(int channel) => mirrors[channel] >= 0 && mirrors[mirrors[channel]] == channel;
        int Mirrored((int Row, int Column) pair, int feature) =>
            Paired(pair.Row) && Paired(pair.Column) ? featureOf[(Math.Min(mirrors[pair.Row], mirrors[pair.Column]), Math.Max(mirrors[pair.Row], mirrors[pair.Column]))] : feature;
        return flat with { Gains = [.. pairs.Select(pair => Math.Sqrt(nearness[pair.Row] * nearness[pair.Column]))], Mirrors = [.. pairs.Select(Mirrored)], SymmetricGain = 0.5 };
    }
}
