using MathNet.Numerics.LinearAlgebra;
using ScottPlot;
using ScottPlot.Colormaps;
using ScottPlot.Plottables;

namespace Bci.Reports.Drawing;

/// <summary>Charts that show a matrix by colour. Values that are not finite are left blank.</summary>
internal static class HeatMaps
{
    private const int MostLabelledCells = 200;

    /// <summary>A map over two continuous axes, such as time and frequency, of values either side of zero.</summary>
    /// <param name="values">[y, x]; row 0 is drawn at the bottom.</param>
    /// <param name="limit">The value at the end of the colour scale.</param>
    public static Chart Continuous(
        string title,
        string xLabel,
        string yLabel,
        double[,] values,
        CoordinateRect extent,
        string valueLabel,
        double limit
    )
    {
        Plot plot = Charts.Blank(title, xLabel, yLabel);
        Heatmap map = AddMap(plot, values, valueLabel, diverging: true);
        map.ManualRange = new(-limit, limit);
        map.FlipVertically = true;
        map.Smooth = true;
        map.Rectangle = extent;
        plot.Axes.SetLimits(extent.Left, extent.Right, extent.Bottom, extent.Top);
        return new Chart(plot, title);
    }

    /// <summary>A table of coloured cells, such as a confusion matrix.</summary>
    /// <param name="values">[row, column]; row 0 is drawn at the top.</param>
    /// <param name="diverging">Centres the colours on zero.</param>
    public static Chart Table(
        string title,
        IReadOnlyList<string> rows,
        IReadOnlyList<string> columns,
        double[,] values,
        string valueLabel,
        string format = "0.00",
        bool diverging = false
    )
    {
        Plot plot = Charts.Blank(title, "", "");

        // A browser would blur the bitmap, so it only feeds the colour bar and the cells are rectangles.
        Heatmap map = AddMap(plot, values, valueLabel, diverging);
        map.IsVisible = false;
        string? labelFormat = values.Length <= MostLabelledCells ? format : null;
        for (int row = 0; row < rows.Count; row++)
        {
            for (int column = 0; column < columns.Count; column++)
            {
                AddCell(plot, map, values[row, column], column, -row, labelFormat);
            }
        }

        Charts.NameRows(plot, rows);
        int width = Math.Clamp(300 + (70 * columns.Count), 440, 960);
        int extraHeight = NameColumns(plot, columns, width);
        int height = Math.Max(260, 110 + (26 * rows.Count)) + extraHeight;
        return new Chart(plot, title, width, height);
    }

    /// <param name="labelFormat">Null for a cell without its number.</param>
    private static void AddCell(Plot plot, Heatmap map, double value, double x, double y, string? labelFormat)
    {
        if (!double.IsFinite(value))
        {
            return;
        }

        var box = plot.Add.Rectangle(x - 0.5, x + 0.5, y - 0.5, y + 0.5);
        box.FillColor = map.Colormap.GetColor(value, map.ManualRange!.Value);
        box.LineColor = Colors.White;
        if (labelFormat is not null)
        {
            var text = plot.Add.Text(value.ToString(labelFormat, null), x, y);
            text.LabelAlignment = Alignment.MiddleCenter;
            text.LabelFontColor = Brightness(box.FillColor) > 0.5 ? ChartColours.Ink : Colors.White;
        }
    }

    /// <summary>Labels the bottom axis, turning the labels upright if they do not fit side by side.</summary>
    /// <returns>The pixels of height that this adds.</returns>
    private static int NameColumns(Plot plot, IReadOnlyList<string> columns, int chartWidth)
    {
        string[] labels = [.. columns.Select(Charts.TickLabel)];
        IXAxis axis = plot.Axes.Bottom;
        axis.SetTicks([.. labels.Select((_, i) => (double)i)], labels);
        plot.Axes.SetLimitsX(-0.5, labels.Length - 0.5);

        int longest = labels.Max(label => label.Length);
        bool fits = 8 * longest * labels.Length <= chartWidth - 220;
        if (fits)
        {
            return 0;
        }

        axis.TickLabelStyle.Rotation = -90;
        axis.TickLabelStyle.Alignment = Alignment.MiddleRight;
        axis.MinimumSize = 20 + (7.5f * longest);
        return 7 * longest;
    }

    private static Heatmap AddMap(Plot plot, double[,] values, string valueLabel, bool diverging)
    {
        double[] finite = [.. values.Cast<double>().Where(double.IsFinite).DefaultIfEmpty()];
        double high = diverging ? finite.Max(Math.Abs) : finite.Max();
        double low = diverging ? -high : finite.Min();
        Matrix<double> shown = CreateMatrix.DenseOfArray(values);
        shown.MapInplace(value => double.IsFinite(value) ? value : double.NaN);

        Heatmap map = plot.Add.Heatmap(shown.ToArray());
        map.Colormap = diverging ? ChartColours.Diverging : new Viridis();
        map.ManualRange = high > low ? new(low, high) : new(low - 1, high + 1);

        var bar = plot.Add.ColorBar(map);
        bar.Label = Chart.Printable(valueLabel);
        bar.LabelStyle.Bold = false;
        bar.LabelStyle.FontSize = 13;
        bar.Width = 14;
        plot.HideGrid();
        return map;
    }

    // As the eye weighs the primaries, from 0 to 1.
    private static double Brightness(Color colour) =>
        ((0.299 * colour.R) + (0.587 * colour.G) + (0.114 * colour.B)) / 255;
}
