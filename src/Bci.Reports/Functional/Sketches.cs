using Bci.Calibration.Functional;
using Bci.Reports.Drawing;

namespace Bci.Reports.Functional;

internal static class Sketches
{
    public static Chart ToChart(this Sketch sketch)
    {
        if (!sketch.Dots)
        {
            return Charts
                .Lines(
                    sketch.Title,
                    sketch.XLabel,
                    sketch.YLabel,
                    sketch.Series.Select(line => new Series(line.Name, line.X, line.Y))
                )
                .WithLegendBeside();
        }

        ScottPlot.Plot plot = Charts.Blank(sketch.Title, sketch.XLabel, sketch.YLabel);
        foreach ((int index, (string name, double[] x, double[] y)) in sketch.Series.Index())
        {
            plot
                .Add.Markers(
                    x,
                    y,
                    index % 2 == 0 ? ScottPlot.MarkerShape.FilledCircle : ScottPlot.MarkerShape.FilledDiamond,
                    7,
                    Charts.Colour(index).WithAlpha(0.75)
                )
                .LegendText = Chart.Printable(name);
        }

        return new Chart(plot, sketch.Title).WithLegendBeside();
    }

    public static Chart Half(this Chart chart) => chart with { Width = 440, Height = 300 };

    /// <summary>A dashed line across the chart, such as a cutoff.</summary>
    public static Chart WithLevel(this Chart chart, double level)
    {
        chart.Plot.Add.HorizontalLine(level, 1.2f, Charts.Colour(6), ScottPlot.LinePattern.Dashed);
        return chart;
    }

    private static Chart WithLegendBeside(this Chart chart)
    {
        chart.Plot.ShowLegend(ScottPlot.Edge.Right);
        return chart;
    }
}
