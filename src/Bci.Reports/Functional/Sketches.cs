using Bci.Calibration.Functional;
using Bci.Reports.Drawing;
using ScottPlot;

namespace Bci.Reports.Functional;

internal static class Sketches
{
    /// <summary>Draws the plain data that a study gives, with the legend at the right.</summary>
    public static Chart ToChart(this Sketch sketch)
    {
        IEnumerable<Series> series = sketch.Series.Select(line => new Series(line.Name, line.X, line.Y));
        if (sketch.Dots)
        {
            return Charts.Dots(sketch.Title, sketch.XLabel, sketch.YLabel, series);
        }

        Chart chart = Charts.Lines(sketch.Title, sketch.XLabel, sketch.YLabel, series);
        chart.Plot.ShowLegend(Edge.Right);
        return chart;
    }
}
