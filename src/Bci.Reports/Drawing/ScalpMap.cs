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
    private const int EllipseSegments = 48;

    /// <summary>Whether at least two channels are named after 10-05 sites.</summary>
    public static bool CanDraw(IEnumerable<string> channelNames) =>
        channelNames.Count(name => Montage.PositionOf(name) is not null) >= 2;

    /// <summary>The map of the channels with known sites, or a bar chart if there are fewer than two.</summary>
    /// <param name="limit">The value at the end of the colour scale; by default the largest magnitude.</param>
    public static Chart Draw(
        string title,
        IReadOnlyList<string> channelNames,
        IReadOnlyList<double> values,
        double? limit = null
    )
    {
        Site[] sites = [.. KnownSites(channelNames, values)];
        if (sites.Length < 2)
        {
            return Charts.Bars(title, "", [.. channelNames.Zip(values)]) with { Width = 300 };
        }

        // The head has radius 1; sites below its widest line lie outside it.
        double radius = Math.Max(1, sites.Max(site => site.At.Length()) + 0.03);
        Plot plot = Charts.Blank("", "", "");
        plot.HideAxesAndGrid();
        DrawField(plot, sites, radius, limit ?? sites.Max(site => Math.Abs(site.Value)));
        DrawHead(plot, radius);
        DrawSites(plot, sites);

        var heading = plot.Add.Text(Chart.Printable(title), 0, 1.3 * radius);
        heading.LabelAlignment = Alignment.MiddleCenter;
        heading.LabelFontSize = 13;
        heading.LabelBold = true;
        plot.Axes.SetLimits(-1.15 * radius, 1.15 * radius, -1.08 * radius, 1.45 * radius);
        return new Chart(plot, title, 170, 187);
    }

    /// <summary>Hardy's multiquadric interpolation.</summary>
    /// <remarks>Unlike a thin-plate spline it also takes sites on one line, such as C3, Cz and C4.</remarks>
    /// <returns>[y, x] over the square that holds the disc.</returns>
    internal static double[,] Interpolate(Vector2[] sites, double[] values, double radius)
    {
        double[] weights = FitWeights(sites, values);
        double[,] grid = new double[GridPoints, GridPoints];
        for (int row = 0; row < GridPoints; row++)
        {
            for (int column = 0; column < GridPoints; column++)
            {
                var cellCentre = new Vector2(column + 0.5f, row + 0.5f);
                Vector2 point = ((cellCentre * 2 / GridPoints) - Vector2.One) * (float)radius;
                grid[row, column] = weights[^1];
                for (int site = 0; site < sites.Length; site++)
                {
                    grid[row, column] += weights[site] * Multiquadric(point, sites[site]);
                }
            }
        }

        return grid;
    }

    /// <returns>One weight a site, and last a constant term.</returns>
    private static double[] FitWeights(Vector2[] sites, double[] values)
    {
        int constant = sites.Length;
        Matrix<double> system = CreateMatrix.Dense<double>(sites.Length + 1, sites.Length + 1);
        for (int i = 0; i < sites.Length; i++)
        {
            for (int j = 0; j < sites.Length; j++)
            {
                system[i, j] = Multiquadric(sites[i], sites[j]);
            }

            // A small ridge lets two channels share a site.
            system[i, i] += 1e-5;
            system[i, constant] = 1;
            system[constant, i] = 1;
        }

        return [.. system.Solve(CreateVector.Dense<double>([.. values, 0]))];
    }

    private static double Multiquadric(Vector2 a, Vector2 b) => -Math.Sqrt(Vector2.DistanceSquared(a, b) + 0.04);

    private static IEnumerable<Site> KnownSites(IReadOnlyList<string> channelNames, IReadOnlyList<double> values)
    {
        foreach ((string name, double value) in channelNames.Zip(values))
        {
            if (double.IsFinite(value) && Montage.PositionOf(name) is { } position)
            {
                yield return new Site(name, Montage.Flatten(position), value);
            }
        }
    }

    private static void DrawField(Plot plot, Site[] sites, double radius, double limit)
    {
        Vector2[] positions = [.. sites.Select(site => site.At)];
        double[] values = [.. sites.Select(site => site.Value)];
        double end = Math.Max(limit, 1e-300);
        var map = plot.Add.Heatmap(Interpolate(positions, values, radius));
        map.Colormap = ChartColours.Diverging;
        map.ManualRange = new(-end, end);
        map.Smooth = true;
        map.FlipVertically = true;
        map.Rectangle = new CoordinateRect(-radius, radius, -radius, radius);
    }

    private static void DrawHead(Plot plot, double radius)
    {
        // A white frame with a round hole gives the square bitmap a clean edge.
        double far = 2 * radius;
        Coordinates[] corners =
        [
            new(far, 0),
            new(far, -far),
            new(-far, -far),
            new(-far, far),
            new(far, far),
            new(far, 0),
        ];
        var frame = plot.Add.Polygon([.. Ellipse(0, radius, radius), .. corners]);
        frame.FillColor = Colors.White;
        frame.LineWidth = 0;

        Coordinates[] nose = [new(-0.14, 0.99), new(0, 1.13), new(0.14, 0.99)];
        Coordinates[][] outlines = [Ellipse(0, 1, 1), nose, Ellipse(-1.05, 0.05, 0.17), Ellipse(1.05, 0.05, 0.17)];
        foreach (Coordinates[] outline in outlines)
        {
            plot.Add.ScatterLine(outline, ChartColours.Ink).LineWidth = 1.3f;
        }
    }

    private static void DrawSites(Plot plot, Site[] sites)
    {
        double[] x = [.. sites.Select(site => site.At.X)];
        double[] y = [.. sites.Select(site => site.At.Y)];
        plot.Add.Markers(x, y, MarkerShape.FilledCircle, 2.5f, Colors.Black);
        if (sites.Length > MostNamedSites)
        {
            return;
        }

        foreach (Site site in sites)
        {
            var label = plot.Add.Text(Chart.Printable(site.Name.TrimEnd('.')), site.At.X, site.At.Y);
            label.LabelAlignment = Alignment.LowerCenter;
            label.LabelFontSize = 10;
        }
    }

    private static Coordinates[] Ellipse(double centreX, double radiusX, double radiusY)
    {
        var points = new Coordinates[EllipseSegments + 1];
        for (int i = 0; i < points.Length; i++)
        {
            double angle = i * Math.Tau / EllipseSegments;
            points[i] = new Coordinates(centreX + (radiusX * Math.Cos(angle)), radiusY * Math.Sin(angle));
        }

        return points;
    }

    private sealed record Site(string Name, Vector2 At, double Value);
}
