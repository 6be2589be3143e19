using System.Numerics;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats.Text;

namespace Bci.Formats.Bids;

/// <summary>A session's electrodes.tsv and coordsystem.json: the nominal positions that the channels name.</summary>
internal static class BidsElectrodes
{
    private const double HeadRadiusMetres = 0.095;

    // From the vertex. The nasion and the points before the ears lie on this circle, and CapTrak's origin in it.
    private const double LandmarkDegrees = 112.5;

    /// <returns>Nothing if the folder has positions already, or if no channel names a site.</returns>
    public static IEnumerable<(string Path, string Text)> Compose(string headerPath, SignalInfo signal)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(headerPath))!;
        string[] names = [.. signal.IndicesOf(ChannelKind.Eeg).Select(index => signal.Channels[index].Name)];
        bool hasPositions = Directory.Exists(folder) && Directory.EnumerateFiles(folder, "*_electrodes.tsv").Any();
        if (hasPositions || !names.Any(name => Montage.PositionOf(name) is not null))
        {
            yield break;
        }

        string[] levels = [.. Path.GetFileName(headerPath).Split('_').TakeWhile(BidsName.IsLevel)];
        string stem = Path.Combine(folder, $"{string.Join('_', levels)}_space-CapTrak");
        if (!File.Exists($"{stem}_coordsystem.json"))
        {
            yield return ($"{stem}_coordsystem.json", BidsText.Json(CoordinateSystem()));
        }

        yield return ($"{stem}_electrodes.tsv", BidsText.Table(["name", "x", "y", "z"], names.Select(Row)));
    }

    private static JsonObject CoordinateSystem() =>
        new()
        {
            ["EEGCoordinateSystem"] = "CapTrak",
            ["EEGCoordinateUnits"] = "m",
            ["EEGCoordinateSystemDescription"] =
                "Not measured: the 10-05 positions of the channels' names on a sphere of radius 95 mm. "
                + "x points to the right ear, y to the nose, z up.",
            ["AnatomicalLandmarkCoordinates"] = new JsonObject
            {
                ["NAS"] = Landmark(phiDegrees: 90),
                ["LPA"] = Landmark(phiDegrees: 180),
                ["RPA"] = Landmark(phiDegrees: 0),
            },
            ["AnatomicalLandmarkCoordinateSystem"] = "CapTrak",
            ["AnatomicalLandmarkCoordinateUnits"] = "m",
        };

    private static JsonArray Landmark(double phiDegrees) =>
        [.. Metres(Montage.FromAngles(LandmarkDegrees, phiDegrees)).Select(value => (JsonNode)value)];

    private static string[] Row(string name) =>
        Montage.PositionOf(name) is { } position
            ? [BidsText.Cell(name), .. Metres(position).Select(value => Numbers.Format(value))]
            : [BidsText.Cell(name), BidsText.Missing, BidsText.Missing, BidsText.Missing];

    private static double[] Metres(Vector3 onUnitSphere)
    {
        double[] position = [onUnitSphere.X, onUnitSphere.Y, onUnitSphere.Z - Montage.FromAngles(LandmarkDegrees, 0).Z];

        // Adding zero turns a negative zero into a plain one.
        return Array.ConvertAll(position, value => Math.Round(value * HeadRadiusMetres, 4) + 0.0);
    }
}
