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

    private static readonly string[] Strip =
    [
        .. "FC C CP".Split(' ').SelectMany(row => "531z246".Select(column => $"{row}{column}")),
    ];
    private static readonly string[] SparseStrip = ["FC5", "FC1", "FC2", "FC6", "C3", "C4", "CP5", "CP1", "CP2", "CP6"];

    /// <summary>The electrodes on the motor strip, and on a sparse cap the nearest others. Without enough known positions, all.</summary>
    public static IReadOnlyList<string> ChooseChannels(IReadOnlyList<string> channels)
    {
        Vector3[] strip = [.. Strip.Select(site => Montage.PositionOf(site)!.Value)];
        double Remoteness(string channel) =>
            Montage.PositionOf(channel) is { } position
                ? strip.Min(site => Vector3.Distance(site, position))
                : double.PositiveInfinity;
        if (channels.Count <= FewestChannels || !HasPositions(channels))
        {
            return channels;
        }

        // Ties go in together, so that the choice is the same on both sides of the head.
        double[] sorted = [.. channels.Select(Remoteness).Order()];
        double reach =
            Math.Min(Math.Max(0.25, sorted[FewestChannels - 1]), sorted[Math.Min(MostChannels, sorted.Length) - 1])
            + 1e-3;
        return [.. channels.Where(channel => Remoteness(channel) <= reach)];
    }

    /// <summary>Every second electrode of a dense strip, as on a 32-channel cap; empty if the channels are not that dense.</summary>
    public static int[] SparseView(IReadOnlyList<string> channels) =>
        channels
            .Index()
            .Where(channel => SparseStrip.Contains(ChannelNames.Key(channel.Item)))
            .Select(channel => channel.Index)
            .ToArray()
            is var sparse
        && sparse.Length == SparseStrip.Length
        && channels.Count >= 1.5 * sparse.Length
            ? sparse
            : [];

    /// <summary>The hand areas in all bands, the hand areas mostly in one band (the person's own), and anywhere at all.</summary>
    /// <param name="views">The electrodes of each run of <paramref name="bands"/> branches.</param>
    public static WeightPrior[] For(IReadOnlyList<IReadOnlyList<string>> views, int bands)
    {
        double even = 1.0 / (views.Count * bands);
        BranchPrior Flat(IReadOnlyList<string> view) => BranchPrior.Flat(TangentSpec.Pairs(view.Count).Length, even);
        BranchPrior[] hands = [.. views.Select(view => HasPositions(view) ? HandAreas(view, even) : Flat(view))];
        WeightPrior Likely(Func<int, double> share) =>
            new(
                [
                    .. hands.SelectMany(view =>
                        Enumerable.Range(0, bands).Select(band => view with { Share = share(band) })
                    ),
                ],
                SymmetricGain: 0.5
            );
        return
        [
            Likely(_ => even),
            .. Enumerable
                .Range(0, bands)
                .Select(own =>
                    Likely(band => ((1 - OwnBandShare) * even) + (band == own ? OwnBandShare / views.Count : 0))
                ),
            new([.. views.SelectMany(view => Enumerable.Repeat(Flat(view), bands))], Probability: 0.5),
        ];
    }

    // BioSemi numbers its sockets A1 to D32, so a few names that look like sites prove nothing.
    private static bool HasPositions(IReadOnlyList<string> channels) =>
        2 * channels.Count(channel => Montage.PositionOf(channel) is not null) > channels.Count;

    private static BranchPrior HandAreas(IReadOnlyList<string> channels, double share)
    {
        (int Row, int Column)[] pairs = TangentSpec.Pairs(channels.Count);
        Vector3?[] positions = [.. channels.Select(Montage.PositionOf)];
        Vector3 rightArea = Vector3.Lerp(Montage.PositionOf("C4")!.Value, Montage.PositionOf("CP4")!.Value, 0.15f);

        // Sparse electrodes each hear a wider area.
        double spacing = positions
            .OfType<Vector3>()
            .Min(position =>
                positions
                    .OfType<Vector3>()
                    .Select(other => Vector3.Distance(position, other))
                    .Where(distance => distance > 0)
                    .DefaultIfEmpty(1)
                    .Min()
            );
        double radius = Math.Max(HandAreaRadius, 0.8 * spacing);
        double[] nearness =
        [
            .. positions.Select(position =>
                position is { } known
                    ? Math.Max(
                        LeastGain,
                        Math.Exp(
                            -Vector3.DistanceSquared(known with { X = Math.Abs(known.X) }, rightArea)
                                / (2 * radius * radius)
                        )
                    )
                    : LeastGain
            ),
        ];

        int[] mirrors =
        [
            .. positions.Select(position =>
                Array.FindIndex(positions, other =>
                    position is { } known
                    && other is { } candidate
                    && Vector3.Distance(known with { X = -known.X }, candidate) < 1e-3
                )
            ),
        ];
        Dictionary<(int, int), int> featureOf = pairs.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        bool Paired(int channel) => mirrors[channel] >= 0 && mirrors[mirrors[channel]] == channel;
        int Mirrored((int Row, int Column) pair, int feature) =>
            Paired(pair.Row) && Paired(pair.Column)
                ? featureOf[
                    (
                        Math.Min(mirrors[pair.Row], mirrors[pair.Column]),
                        Math.Max(mirrors[pair.Row], mirrors[pair.Column])
                    )
                ]
                : feature;
        return new BranchPrior(
            [.. pairs.Select(pair => Math.Sqrt(nearness[pair.Row] * nearness[pair.Column]))],
            [.. pairs.Select(Mirrored)],
            share
        );
    }
}
