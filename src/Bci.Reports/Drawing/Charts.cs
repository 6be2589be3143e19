using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using ScottPlot;

namespace Bci.Reports.Drawing;

/// <summary>One line of a chart, with an optional band such as a confidence interval.</summary>
internal sealed record Series(string Name, double[] X, double[] Y, double[]? Lower = null, double[]? Upper = null);

/// <summary>The kinds of chart that reports use, in colours that stay apart under colour blindness. Values that are not finite are left out.</summary>
internal static class Charts
{
    private const int MostLabelledCells = 200;

    // Okabe and Ito's palette, without its pale yellow.
    private static readonly Color[] Palette = Color.FromHex([
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#333333",
    ]);

    private static readonly Color Ink = Color.FromHex("#1C2530");

    static Charts() => ChartFont.Select();

    /// <summary>Blue through white to red, for values either side of zero.</summary>
    public static IColormap Diverging { get; } =
        new ScottPlot.Colormaps.CustomInterpolated(
            Color.FromHex(["#2166AC", "#92C5DE", "#F7F7F7", "#F4A582", "#B2182B"])
        );

    public static Color Colour(int index) => Palette[index % Palette.Length];

    /// <summary>Lines with optional bands; a series with an empty name stays out of the legend.</summary>
    public static Chart Lines(string title, string xLabel, string yLabel, params IEnumerable<Series> series)
    {
        Plot plot = Blank(title, xLabel, yLabel);
        foreach ((int index, Series line) in series.Index())
        {
            if (
                line is { Lower: { } lower, Upper: { } upper }
                && FiniteIn(line.X, lower, upper) is { Length: > 1 } banded
            )
            {
                var band = plot.Add.FillY(Pick(line.X, banded), Pick(lower, banded), Pick(upper, banded));
                (band.FillColor, band.LineWidth) = (Colour(index).WithAlpha(0.2), 0);
            }

            int[] drawn = FiniteIn(line.X, line.Y);
            var scatter = plot.Add.Scatter(Pick(line.X, drawn), Pick(line.Y, drawn), Colour(index));
            (scatter.LineWidth, scatter.MarkerSize, scatter.LegendText) = (
                1.8f,
                drawn.Length == 1 ? 6 : 0,
                Chart.Printable(line.Name)
            );
            scatter.LinePattern = index / Palette.Length % 2 == 0 ? LinePattern.Solid : LinePattern.Dashed;
        }

        plot.Axes.Margins(0, 0.08);
        return new Chart(plot, title);
    }

    /// <summary>A map over two continuous axes, such as time and frequency.</summary>
    /// <param name="values">[y, x]; row 0 is drawn at the bottom.</param>
    /// <param name="diverging">Centres the colours on zero.</param>
    public static Chart HeatMap(
        string title,
        string xLabel,
        string yLabel,
        double[,] values,
        (double From, double To) x,
        (double From, double To) y,
        string valueLabel,
        bool diverging = false
    )
    {
        Plot plot = Blank(title, xLabel, yLabel);
        var map = AddMap(plot, values, valueLabel, diverging);
        (map.FlipVertically, map.Smooth, map.Rectangle) = (true, true, new CoordinateRect(x.From, x.To, y.From, y.To));
        plot.Axes.SetLimits(x.From, x.To, y.From, y.To);
        return new Chart(plot, title);
    }

    /// <summary>A table of coloured cells, such as a confusion matrix.</summary>
    /// <param name="values">[row, column]; row 0 is drawn at the top.</param>
    public static Chart HeatMap(
        string title,
        IReadOnlyList<string> rows,
        IReadOnlyList<string> columns,
        double[,] values,
        string valueLabel,
        string format = "0.00",
        bool diverging = false
    )
    {
        Plot plot = Blank(title, "", "");

        // A browser would blur the bitmap, so it only feeds the colour bar and the cells are rectangles.
        var map = AddMap(plot, values, valueLabel, diverging);
        map.IsVisible = false;
        for (int cell = 0; cell < values.Length; cell++)
        {
            (int row, int column) = Math.DivRem(cell, columns.Count);
            if (!double.IsFinite(values[row, column]))
            {
                continue;
            }

            var box = plot.Add.Rectangle(column - 0.5, column + 0.5, -row - 0.5, -row + 0.5);
            (box.FillColor, box.LineColor) = (
                map.Colormap.GetColor(values[row, column], map.ManualRange!.Value),
                Colors.White
            );
            if (values.Length <= MostLabelledCells)
            {
                var text = plot.Add.Text(values[row, column].ToString(format, null), column, -row);
                (text.LabelAlignment, text.LabelFontColor) = (
                    Alignment.MiddleCenter,
                    box.FillColor.Luminance > 0.55 ? Ink : Colors.White
                );
            }
        }

        NameRows(plot, rows);
        plot.Axes.Bottom.SetTicks([.. columns.Select((_, i) => (double)i)], [.. columns.Select(Shorten)]);
        int width = Math.Clamp(300 + (70 * columns.Count), 440, 960),
            longest = columns.Max(name => Shorten(name).Length);
        bool crowded = 8 * longest * columns.Count > width - 220;
        if (crowded)
        {
            (plot.Axes.Bottom.TickLabelStyle.Rotation, plot.Axes.Bottom.TickLabelStyle.Alignment) = (
                -90,
                Alignment.MiddleRight
            );
            plot.Axes.Bottom.MinimumSize = 20 + (7.5f * longest);
        }

        plot.Axes.SetLimitsX(-0.5, columns.Count - 0.5);
        return new Chart(plot, title, width, Math.Max(260, 110 + (26 * rows.Count)) + (crowded ? 7 * longest : 0));
    }

    /// <summary>One horizontal box a group: quartiles, whiskers to the last value within 1.5 box lengths, and every value as a dot.</summary>
    public static Chart BoxPlot(string title, string valueLabel, IReadOnlyList<(string Name, double[] Values)> groups)
    {
        Plot plot = Blank(title, valueLabel, "");
        foreach ((int row, (_, double[] all)) in groups.Index())
        {
            double[] values = [.. all.Where(double.IsFinite)];
            if (values.Length == 0)
            {
                continue;
            }

            double low = values.QuantileCustom(0.25, QuantileDefinition.R7),
                high = values.QuantileCustom(0.75, QuantileDefinition.R7);
            double reach = 1.5 * (high - low),
                median = values.Median();
            plot
                .Add.Line(
                    values.Where(v => v >= low - reach).Min(),
                    -row,
                    values.Where(v => v <= high + reach).Max(),
                    -row
                )
                .Color = Colour(0);
            var box = plot.Add.Rectangle(low, high, -row - 0.3, -row + 0.3);
            (box.FillColor, box.LineColor) = (Color.FromHex("#D3E7F3"), Colour(0));
            var middle = plot.Add.Line(median, -row - 0.3, median, -row + 0.3);
            (middle.Color, middle.LineWidth) = (Colour(1), 2.5f);
            plot.Add.Markers(
                values,
                values.Select((_, i) => -row + (0.07 * ((i % 5) - 2))).ToArray(),
                MarkerShape.FilledCircle,
                4,
                Ink.WithAlpha(0.6)
            );
        }

        return WithRows(plot, title, [.. groups.Select(group => group.Name)]);
    }

    /// <summary>One horizontal bar a name, the first at the top.</summary>
    public static Chart Bars(string title, string valueLabel, IReadOnlyList<(string Name, double Value)> bars)
    {
        Plot plot = Blank(title, valueLabel, "");
        plot
            .Add.Bars(
                bars.Select(
                        (bar, row) =>
                            new Bar
                            {
                                Position = -row,
                                Value = double.IsFinite(bar.Value) ? bar.Value : 0,
                                FillColor = Colour(0),
                                LineWidth = 0,
                                Size = 0.7,
                            }
                    )
                    .ToArray()
            )
            .Horizontal = true;
        return WithRows(plot, title, [.. bars.Select(bar => bar.Name)]);
    }

    /// <summary>Empty axes in the style of every other chart.</summary>
    public static Plot Blank(string title, string xLabel, string yLabel)
    {
        var plot = new Plot();
        plot.Title(Chart.Printable(title), 15);
        plot.XLabel(Chart.Printable(xLabel), 13);
        plot.YLabel(Chart.Printable(yLabel), 13);
        plot.Axes.Color(Ink);
        plot.Axes.Left.Label.Bold = plot.Axes.Bottom.Label.Bold = false;
        plot.Axes.Top.FrameLineStyle.Width = plot.Axes.Right.FrameLineStyle.Width = 0;
        plot.Grid.MajorLineColor = Color.FromHex("#E9EDF1");
        (plot.Legend.Alignment, plot.Legend.ShadowColor, plot.Legend.OutlineWidth) = (
            Alignment.UpperRight,
            Colors.Transparent,
            0
        );
        plot.Legend.BackgroundColor = Colors.White.WithAlpha(0.8);
        return plot;
    }

    private static ScottPlot.Plottables.Heatmap AddMap(Plot plot, double[,] values, string valueLabel, bool diverging)
    {
        double[] finite = [.. values.Cast<double>().Where(double.IsFinite).DefaultIfEmpty()];
        double high = diverging ? finite.Max(Math.Abs) : finite.Max(),
            low = diverging ? -high : finite.Min();
        var map = plot.Add.Heatmap(
            CreateMatrix.DenseOfArray(values).Map(value => double.IsFinite(value) ? value : double.NaN).ToArray()
        );
        map.Colormap = diverging ? Diverging : new ScottPlot.Colormaps.Viridis();
        map.ManualRange = high > low ? new(low, high) : new(low - 1, high + 1);
        var bar = plot.Add.ColorBar(map);
        (bar.Label, bar.LabelStyle.Bold, bar.LabelStyle.FontSize, bar.Width) = (
            Chart.Printable(valueLabel),
            false,
            13,
            14
        );
        plot.HideGrid();
        return map;
    }

    private static Chart WithRows(Plot plot, string title, string[] names)
    {
        plot.Axes.AutoScale();
        NameRows(plot, names);
        plot.Grid.YAxisStyle.IsVisible = false;
        return new Chart(plot, title, Height: 110 + (26 * names.Length));
    }

    private static void NameRows(Plot plot, IReadOnlyList<string> names)
    {
        plot.Axes.Left.SetTicks([.. names.Select((_, i) => (double)-i)], [.. names.Select(Shorten)]);
        plot.Axes.SetLimitsY(0.5 - Math.Max(1, names.Count), 0.5);
    }

    private static string Shorten(string name) => Chart.Printable(name.Length > 40 ? $"{name[..39]}…" : name);

    private static int[] FiniteIn(params double[][] columns) =>
        [.. Enumerable.Range(0, columns[0].Length).Where(i => columns.All(column => double.IsFinite(column[i])))];

    private static double[] Pick(double[] values, int[] indices) => [.. indices.Select(i => values[i])];
}
