using Bci.Reports.Drawing;
using Bci.Sessions.Results;
using ScottPlot;

namespace Bci.Reports.Participants;

/// <summary>One figure by session: a dot for each, with its interval as a whisker.</summary>
internal sealed class DayChart(string title, string yLabel, int sessions)
{
    private const int MostTicks = 12;

    private readonly Plot _plot = Charts.Blank(title, "Session", yLabel);
    private readonly List<double> _shown = [];
    private int _seriesCount;

    public string Title => title;

    public bool IsEmpty => _seriesCount == 0;

    public static Estimate? Exact(double? value) => value is { } known ? new Estimate(known, known, known) : null;

    /// <param name="values">[session]; null where nothing was measured.</param>
    /// <param name="name">Empty stays out of the legend.</param>
    public DayChart Add(IEnumerable<Estimate?> values, string name = "")
    {
        // A later series stands a little to the left, so that whiskers do not hide each other.
        (double X, Estimate Y)[] points = Points(values, shift: -0.12 * _seriesCount);
        if (points.Length == 0)
        {
            return this;
        }

        Color colour = ChartColours.OfSeries(_seriesCount);
        foreach ((double x, Estimate y) in points.Where(point => point.Y.High > point.Y.Low))
        {
            var whisker = _plot.Add.Line(x, y.Low, x, y.High);
            whisker.Color = colour.WithAlpha(0.45);
            whisker.LineWidth = 2;
        }

        var line = AddLine(points, colour, name);
        line.LineWidth = _seriesCount == 0 ? 1.8f : 0;
        line.MarkerSize = 8;
        line.MarkerShape = _seriesCount == 0 ? MarkerShape.FilledCircle : MarkerShape.FilledDiamond;
        _seriesCount++;
        return this;
    }

    /// <summary>One of many people.</summary>
    public DayChart AddFaint(IEnumerable<double?> values)
    {
        (double X, Estimate Y)[] points = Points(values.Select(Exact), shift: 0);
        if (points.Length > 0)
        {
            var line = AddLine(points, ChartColours.Charcoal.WithAlpha(0.25), name: "");
            line.MarkerSize = 3;
        }

        return this;
    }

    /// <summary>A dashed line to compare with, such as chance.</summary>
    public DayChart AddLevel(IEnumerable<double?> values)
    {
        (double X, Estimate Y)[] points = Points(values.Select(Exact), shift: 0);
        foreach ((double x, Estimate y) in points)
        {
            var dash = _plot.Add.Line(x - 0.5, y.Value, x + 0.5, y.Value);
            dash.Color = Colors.Gray;
            dash.LinePattern = LinePattern.Dotted;
        }

        _shown.AddRange(points.Select(point => point.Y.Value));
        return this;
    }

    /// <param name="top">The end of a scale that starts at zero; null follows the values, and includes zero.</param>
    public Chart ToChart(double? top = null)
    {
        int step = (sessions + MostTicks - 1) / MostTicks;
        int[] ticks = [.. Enumerable.Range(1, sessions).Where(number => (number - 1) % step == 0)];
        _plot.Axes.Bottom.SetTicks([.. ticks.Select(tick => (double)tick)], [.. ticks.Select(tick => $"{tick}")]);
        _plot.Axes.SetLimitsX(0.5, sessions + 0.5);

        double low = Math.Min(0, _shown.DefaultIfEmpty().Min());
        double high = top ?? Math.Max(0, _shown.DefaultIfEmpty().Max());
        double margin = Math.Max(0.05 * (high - low), 0.05);
        _plot.Axes.SetLimitsY(low - margin, high + margin);
        _plot.Legend.IsVisible = false;
        if (_seriesCount > 1)
        {
            // Outside the axes it hides no point.
            _plot.ShowLegend(Edge.Bottom);
        }

        return new Chart(_plot, title, Width: 480, Height: 320);
    }

    private static (double X, Estimate Y)[] Points(IEnumerable<Estimate?> values, double shift) =>
        [.. values.Index().Where(day => day.Item is not null).Select(day => (day.Index + 1 + shift, day.Item!))];

    private ScottPlot.Plottables.Scatter AddLine((double X, Estimate Y)[] points, Color colour, string name)
    {
        _shown.AddRange(points.SelectMany(point => new[] { point.Y.Low, point.Y.High }));
        double[] x = Array.ConvertAll(points, point => point.X);
        var line = _plot.Add.Scatter(x, Array.ConvertAll(points, point => point.Y.Value), colour);
        line.LegendText = name;
        return line;
    }
}
