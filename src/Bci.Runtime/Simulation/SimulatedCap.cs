using System.Numerics;
using Bci.Core.Signals;

namespace Bci.Runtime.Simulation;

/// <summary>The electrodes of the simulated subject, and how strongly each picks up a source in the cortex.</summary>
internal sealed class SimulatedCap
{
    // The motor strip comes first, so that even a small cap can be decoded.
    private const string FirstSites =
        "C3 C4 Cz FC3 FC4 CP3 CP4 Pz Fp1 Fp2 Fz C5 C6 P3 P4 Oz F3 F4 C1 C2 FCz CPz T7 T8 F7 F8 P7 P8 O1 O2 FC5 FC6 "
        + "FC1 FC2 CP1 CP2 CP5 CP6 AF3 AF4 AF7 AF8 F1 F2 F5 F6 FT7 FT8 TP7 TP8 P1 P2 P5 P6 PO3 PO4 PO7 PO8 POz "
        + "AFz Fpz Iz T9 T10";

    private readonly Vector3[] _positions;

    public SimulatedCap(int channelCount)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(channelCount);
        Names = [.. Sites().Take(channelCount)];
        _positions =
        [
            .. Names.Select((name, i) => Montage.PositionOf(name) ?? Montage.FromAngles(i * 37 % 90, i * 137.5)),
        ];
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>
    /// The scalp map of a radial dipole under <paramref name="site"/> in a uniform conductor, with a peak of 1.
    /// </summary>
    /// <param name="depth">Below the scalp, in head radii; deeper sources spread wider.</param>
    public float[] PatternOf(Vector3 site, float depth)
    {
        Vector3 dipole = site * (1 - depth);
        return
        [
            .. _positions.Select(p =>
                depth * depth * Vector3.Dot(site, p - dipole) / MathF.Pow(Vector3.Distance(p, dipole), 3)
            ),
        ];
    }

    private static IEnumerable<string> Sites()
    {
        string[] rows = ["FCC", "CCP", "FFC", "CPP", "AFF", "PPO", "C", "FC", "CP", "F", "P", "AF", "PO", "AFp", "POO"];
        string[] columns =
        [
            "3h",
            "4h",
            "5h",
            "6h",
            "1h",
            "2h",
            "z",
            "1",
            "2",
            "3",
            "4",
            "5",
            "6",
            "7h",
            "8h",
            "9",
            "10",
        ];
        return FirstSites
            .Split(' ')
            .Concat(columns.SelectMany(column => rows.Select(row => row + column)))
            .Concat(Enumerable.Range(1, int.MaxValue).Select(n => $"E{n}"))
            .DistinctBy(ChannelNames.Key);
    }
}
