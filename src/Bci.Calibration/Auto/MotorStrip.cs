using System.Numerics;
using Bci.Core.Signals;

namespace Bci.Calibration.Auto;

/// <summary>Chooses electrodes over the sensorimotor cortex by their names alone.</summary>
internal static class MotorStrip
{
    private const int FewestChannels = 12;
    private const int MostChannels = 24;

    // A small cap's other electrodes help to cancel what does not come from the strip.
    private const int LargestWholeCap = 16;

    // Distances on the unit sphere, where neighbouring 10-10 electrodes are 0.39 apart.
    private const double UsualReach = 0.25;
    private const double TieTolerance = 1e-3;

    private const double DenseCapRatio = 1.5;

    private static readonly string[] Strip =
    [
        .. "FC5 FC3 FC1 FCz FC2 FC4 FC6".Split(' '),
        .. "C5 C3 C1 Cz C2 C4 C6".Split(' '),
        .. "CP5 CP3 CP1 CPz CP2 CP4 CP6".Split(' '),
    ];
    private static readonly string[] SparseStrip = ["FC5", "FC1", "FC2", "FC6", "C3", "C4", "CP5", "CP1", "CP2", "CP6"];
    private static readonly Vector3[] StripPositions = [.. Strip.Select(site => Montage.PositionOf(site)!.Value)];

    /// <summary>The electrodes on or nearest to the strip; on a small cap or without positions, all.</summary>
    public static IReadOnlyList<string> ChooseChannels(IReadOnlyList<string> channels)
    {
        if (channels.Count <= LargestWholeCap || !HasPositions(channels))
        {
            return channels;
        }

        double[] distances = [.. channels.Select(DistanceToStrip).Order()];
        double reachOfFewest = distances[FewestChannels - 1];
        double reachOfMost = distances[Math.Min(MostChannels, distances.Length) - 1];
        double reach = Math.Clamp(UsualReach, reachOfFewest, reachOfMost);

        // Ties go in together, so that the choice is the same on both sides of the head.
        return [.. channels.Where(channel => DistanceToStrip(channel) <= reach + TieTolerance)];
    }

    /// <summary>The indices of the ten electrodes that a 32-channel cap has on the strip.</summary>
    /// <returns>None unless the channels are denser than that.</returns>
    public static int[] SparseView(IReadOnlyList<string> channels)
    {
        int[] indices = [.. Enumerable.Range(0, channels.Count).Where(i => IsOnSparseStrip(channels[i]))];
        bool hasAll = indices.Length == SparseStrip.Length;
        bool isDense = channels.Count >= DenseCapRatio * SparseStrip.Length;
        return hasAll && isDense ? indices : [];
    }

    /// <summary>Whether most channels are named after sites. A few can be by accident: BioSemi has A1 to D32.</summary>
    public static bool HasPositions(IReadOnlyList<string> channels)
    {
        int placed = channels.Count(channel => Montage.PositionOf(channel) is not null);
        return 2 * placed > channels.Count;
    }

    private static bool IsOnSparseStrip(string channel) => SparseStrip.Contains(ChannelNames.Key(channel));

    private static double DistanceToStrip(string channel)
    {
        if (Montage.PositionOf(channel) is not { } position)
        {
            return double.PositiveInfinity;
        }

        return StripPositions.Min(site => Vector3.Distance(site, position));
    }
}
