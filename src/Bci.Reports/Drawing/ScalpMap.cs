using System.Numerics;
using Bci.Core.Signals;
using MathNet.Numerics.LinearAlgebra;
using ScottPlot;

namespace Bci.Reports.Drawing;

/// <summary>Draws one value a channel on a head seen from above, nose up: red above zero, blue below.</summary>
internal static class ScalpMap
{
    private const int GridPoints = 72;
    private const int MostNamedSites = 12;

    /// <summary>Whether at least two channels are named after 10-05 sites.</summary>
    public static bool CanDraw(IEnumerable<string> channelNames) =>
        channelNames.Count(name => Montage.PositionOf(name) is not null) >= 2;

    /// <summary>The map of the channels with known sites; a bar a channel where <see cref="CanDraw"/> is false.</summary>
    /// <param name="limit">The value at the end of the colour scale; by default the largest magnitude.</param>
    public static Chart Draw(
        string title,
        IReadOnlyList<string> channelNames,
        IReadOnlyList<double> values,
        double? limit = null
    )
    {
        (string Name, Vector2 At, double Value)[] sites =
        [
            .. channelNames
                .Zip(values)
                .Where(channel => double.IsFinite(channel.Second) && Montage.PositionOf(channel.First) is not null)
                .Select(channel =>
                    (channel.First, Montage.Flatten(Montage.PositionOf(channel.First)!.Value), channel.Second)
                ),
        ];
        if (sites.Length < 2)
        {
            return Charts.Bars(title, "", [.. channelNames.Zip(values)]) with { Width = 300 };
        }

        double radius = Math.Max(1, sites.Max(site => site.At.Length()) + 0.03);
        Plot plot = Charts.Blank("", "", "");
        plot.HideAxesAndGrid();
        var map = plot.Add.Heatmap(
            Interpolate([.. sites.Select(site => site.At)], [.. sites.Select(site => site.Value)], radius)
        );
        double end = Math.Max(limit ?? sites.Max(site => Math.Abs(site.Value)), 1e-300);
        (map.Colormap, map.ManualRange, map.Smooth, map.FlipVertically) = (
            Charts.Diverging,
            new(-end, end),
            true,
            true
        );
        map.Rectangle = new CoordinateRect(-radius, radius, -radius, radius);
        DrawHead(plot, radius);
        plot.Add.Markers(
            sites.Select(site => (double)site.At.X).ToArray(),
            sites.Select(site => (double)site.At.Y).ToArray(),
            MarkerShape.FilledCircle,
            2.5f,
            Colors.Black
        );
        foreach ((string name, Vector2 at, _) in sites.Length <= MostNamedSites ? sites : [])
        {
            var label = plot.Add.Text(Chart.Printable(name.TrimEnd('.')), at.X, at.Y);
            (label.LabelAlignment, label.LabelFontSize) = (Alignment.LowerCenter, 10);
        }

        var heading = plot.Add.Text(Chart.Printable(title), 0, 1.3 * radius);
        (heading.LabelAlignment, heading.LabelFontSize, heading.LabelBold) = (Alignment.MiddleCenter, 13, true);
        plot.Axes.SetLimits(-1.15 * radius, 1.15 * radius, -1.08 * radius, 1.45 * radius);
        return new Chart(plot, title, 170, 187);
    }

    /// <summary>Hardy's multiquadric interpolation, which unlike a thin-plate spline also takes sites on one line, such as C3, Cz, C4.</summary>
    /// <returns>[y, x] over the square that holds the disc.</returns>
    internal static double[,] Interpolate(Vector2[] sites, double[] values, double radius)
    {
        static double Basis(Vector2 a, Vector2 b) => -Math.Sqrt(Vector2.DistanceSquared(a, b) + 0.04);

        // The last row and column add a constant term; the small ridge lets two channels share a site.
        int n = sites.Length;
        var system = Matrix<double>.Build.Dense(n + 1, n + 1, (i, j) =>
            i == n || j == n ? (i == j ? 0 : 1) : Basis(sites[i], sites[j]) + (i == j ? 1e-5 : 0)
        );
        double[] weights = [.. system.Solve(CreateVector.Dense<double>([.. values, 0]))];
        double[,] grid = new double[GridPoints, GridPoints];
        for (int cell = 0; cell < grid.Length; cell++)
        {
            (int row, int column) = Math.DivRem(cell, GridPoints);
            Vector2 point = ((new Vector2(column + 0.5f, row + 0.5f) * 2 / GridPoints) - Vector2.One) * (float)radius;
            grid[row, column] = weights[n];
            for (int site = 0; site < n; site++)
            {
                grid[row, column] += weights[site] * Basis(point, sites[site]);
            }
        }

        return grid;
    }

    private static void DrawHead(Plot plot, double radius)
    {
        // A white frame with a round hole gives the square bitmap a clean edge.
        Coordinates[] corners =
        [
            new(2 * radius, 0),
            new(2 * radius, -2 * radius),
            new(-2 * radius, -2 * radius),
            new(-2 * radius, 2 * radius),
            new(2 * radius, 2 * radius),
            new(2 * radius, 0),
        ];
        var frame = plot.Add.Polygon([.. Ellipse(0, radius, radius), .. corners]);
        (frame.FillColor, frame.LineWidth) = (Colors.White, 0);
        Coordinates[] nose = [new(-0.14, 0.99), new(0, 1.13), new(0.14, 0.99)];
        foreach (
            Coordinates[] outline in new[]
            {
                Ellipse(0, 1, 1),
                nose,
                Ellipse(-1.05, 0.05, 0.17),
                Ellipse(1.05, 0.05, 0.17),
            }
        )
        {
            plot.Add.ScatterLine(outline, Color.FromHex("#1C2530")).LineWidth = 1.3f;
        }
    }

    private static Coordinates[] Ellipse(double centreX, double radiusX, double radiusY) =>
        [
            .. Enumerable
                .Range(0, 49)
                .Select(i => new Coordinates(
                    centreX + (radiusX * Math.Cos(i * Math.PI / 24)),
                    radiusY * Math.Sin(i * Math.PI / 24)
                )),
        ];
}
