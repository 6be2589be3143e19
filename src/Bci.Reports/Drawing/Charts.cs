using MathNet.Numerics.Statistics;
using ScottPlot;

namespace Bci.Reports.Drawing;

/// <summary>One line of a chart, with an optional band such as a confidence interval.</summary>
/// <param name="Name">Empty for a series that stays out of the legend.</param>
internal sealed record Series(string Name, double[] X, double[] Y, double[]? Lower = null, double[]? Upper = null);

/// <summary>Line, dot, box and bar charts. Values that are not finite are left out.</summary>
internal static class Charts
{
    private const int LongestTickLabel = 40;

    static Charts() => ChartFont.Select();

    /// <summary>Empty axes in the style of every other chart.</summary>
    public static Plot Blank(string title, string xLabel, string yLabel)
    {
        var plot = new Plot();
        plot.Title(Chart.Printable(title), 15);
        plot.XLabel(Chart.Printable(xLabel), 13);
        plot.YLabel(Chart.Printable(yLabel), 13);
        plot.Axes.Color(ChartColours.Ink);
        plot.Axes.Left.Label.Bold = false;
        plot.Axes.Bottom.Label.Bold = false;
        plot.Axes.Top.FrameLineStyle.Width = 0;
        plot.Axes.Right.FrameLineStyle.Width = 0;
        plot.Grid.MajorLineColor = Color.FromHex("#E9EDF1");
        plot.Legend.Alignment = Alignment.UpperRight;
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.OutlineWidth = 0;
        plot.Legend.BackgroundColor = Colors.White.WithAlpha(0.8);
        return plot;
    }

    public static Chart Lines(string title, string xLabel, string yLabel, params IEnumerable<Series> series)
    {
        Plot plot = Blank(title, xLabel, yLabel);
        foreach ((int index, Series line) in series.Index())
        {
            AddBand(plot, line, ChartColours.OfSeries(index));
            AddLine(plot, line, index);
        }

        plot.Axes.Margins(0, 0.08);
        return new Chart(plot, title);
    }

    /// <summary>A scatter plot with its legend at the right.</summary>
    public static Chart Dots(string title, string xLabel, string yLabel, params IEnumerable<Series> series)
    {
        Plot plot = Blank(title, xLabel, yLabel);
        foreach ((int index, Series group) in series.Index())
        {
            MarkerShape shape = index % 2 == 0 ? MarkerShape.FilledCircle : MarkerShape.FilledDiamond;
            var markers = plot.Add.Markers(group.X, group.Y, shape, 7, ChartColours.OfSeries(index).WithAlpha(0.75));
            markers.LegendText = Chart.Printable(group.Name);
        }

        plot.ShowLegend(Edge.Right);
        return new Chart(plot, title);
    }

    /// <summary>One horizontal box a group, with every value as a dot.</summary>
    public static Chart BoxPlot(string title, string valueLabel, IReadOnlyList<(string Name, double[] Values)> groups)
    {
        Plot plot = Blank(title, valueLabel, "");
        for (int row = 0; row < groups.Count; row++)
        {
            double[] values = [.. groups[row].Values.Where(double.IsFinite)];
            if (values.Length > 0)
            {
                AddBox(plot, values, y: -row);
            }
        }

        return WithRows(plot, title, [.. groups.Select(group => group.Name)]);
    }

    /// <summary>One horizontal bar a name, the first at the top.</summary>
    public static Chart Bars(string title, string valueLabel, IReadOnlyList<(string Name, double Value)> bars)
    {
        var shapes = new Bar[bars.Count];
        for (int row = 0; row < bars.Count; row++)
        {
            shapes[row] = new Bar
            {
                Position = -row,
                Value = double.IsFinite(bars[row].Value) ? bars[row].Value : 0,
                FillColor = ChartColours.Blue,
                LineWidth = 0,
                Size = 0.7,
            };
        }

        Plot plot = Blank(title, valueLabel, "");
        plot.Add.Bars(shapes).Horizontal = true;
        return WithRows(plot, title, [.. bars.Select(bar => bar.Name)]);
    }

    /// <summary>Labels the left axis, where row i lies at y = −i.</summary>
    public static void NameRows(Plot plot, IReadOnlyList<string> names)
    {
        plot.Axes.Left.SetTicks([.. names.Select((_, i) => (double)-i)], [.. names.Select(TickLabel)]);
        plot.Axes.SetLimitsY(0.5 - Math.Max(1, names.Count), 0.5);
    }

    public static string TickLabel(string name) =>
        Chart.Printable(name.Length > LongestTickLabel ? $"{name[..(LongestTickLabel - 1)]}…" : name);

    private static void AddBand(Plot plot, Series line, Color colour)
    {
        if (line.Lower is null || line.Upper is null)
        {
            return;
        }

        int[] drawn = FiniteIn(line.X, line.Lower, line.Upper);
        if (drawn.Length > 1)
        {
            var band = plot.Add.FillY(Pick(line.X, drawn), Pick(line.Lower, drawn), Pick(line.Upper, drawn));
            band.FillColor = colour.WithAlpha(0.2);
            band.LineWidth = 0;
        }
    }

    private static void AddLine(Plot plot, Series line, int index)
    {
        int[] drawn = FiniteIn(line.X, line.Y);
        var scatter = plot.Add.Scatter(Pick(line.X, drawn), Pick(line.Y, drawn), ChartColours.OfSeries(index));
        scatter.LineWidth = 1.8f;
        scatter.MarkerSize = drawn.Length == 1 ? 6 : 0;
        scatter.LegendText = Chart.Printable(line.Name);

        // When the colours repeat, dashes tell the lines apart.
        int round = index / ChartColours.Count;
        scatter.LinePattern = round % 2 == 0 ? LinePattern.Solid : LinePattern.Dashed;
    }

    /// <summary>Tukey's box: the quartiles, and whiskers to the last values within 1.5 box lengths.</summary>
    private static void AddBox(Plot plot, double[] values, double y)
    {
        double lowQuartile = values.QuantileCustom(0.25, QuantileDefinition.R7);
        double highQuartile = values.QuantileCustom(0.75, QuantileDefinition.R7);
        double reach = 1.5 * (highQuartile - lowQuartile);
        double lowWhisker = values.Where(value => value >= lowQuartile - reach).Min();
        double highWhisker = values.Where(value => value <= highQuartile + reach).Max();
        plot.Add.Line(lowWhisker, y, highWhisker, y).Color = ChartColours.Blue;

        var box = plot.Add.Rectangle(lowQuartile, highQuartile, y - 0.3, y + 0.3);
        box.FillColor = Color.FromHex("#D3E7F3");
        box.LineColor = ChartColours.Blue;

        double median = values.Median();
        var medianLine = plot.Add.Line(median, y - 0.3, median, y + 0.3);
        medianLine.Color = ChartColours.Orange;
        medianLine.LineWidth = 2.5f;

        double[] jittered = [.. values.Select((_, i) => y + (0.07 * ((i % 5) - 2)))];
        plot.Add.Markers(values, jittered, MarkerShape.FilledCircle, 4, ChartColours.Ink.WithAlpha(0.6));
    }

    private static Chart WithRows(Plot plot, string title, string[] names)
    {
        plot.Axes.AutoScale();
        NameRows(plot, names);
        plot.Grid.YAxisStyle.IsVisible = false;
        return new Chart(plot, title, Height: 110 + (26 * names.Length));
    }

    /// <summary>The indices at which every column is finite.</summary>
    private static int[] FiniteIn(params double[][] columns)
    {
        return [.. Enumerable.Range(0, columns[0].Length).Where(IsFiniteRow)];

        bool IsFiniteRow(int row) => columns.All(column => double.IsFinite(column[row]));
    }

    private static double[] Pick(double[] values, int[] indices) => [.. indices.Select(i => values[i])];
}
