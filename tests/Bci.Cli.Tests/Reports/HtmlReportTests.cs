using System.Text.RegularExpressions;
using System.Xml.Linq;
using Bci.Reports.Drawing;

namespace Bci.Cli.Tests.Reports;

public class HtmlReportTests
{
    private const string Odd = "<script>a</script> & \" id=\"x\u0001";

    [Fact]
    public void ToString_MarkupInEveryText_StaysTextAndIdsAreUnique()
    {
        string page = new HtmlReport(Odd, Odd)
            .Heading(Odd)
            .Subheading(Odd)
            .Paragraph(Odd)
            .Warnings(Odd)
            .Facts((Odd, Odd))
            .Table(
                [Odd],
                [
                    [Odd],
                ]
            )
            .Gallery(EveryChart(Odd, 1).Select(chart => (chart, Odd)))
            .ToString();

        Assert.DoesNotContain("<script", page);
        string[] ids = [.. Regex.Matches(page, " id=\"([^\"]+)\"").Select(match => match.Groups[1].Value)];
        Assert.NotEmpty(ids);
        Assert.Equal(ids.Distinct(), ids);
    }

    [Theory]
    [InlineData(1), InlineData(0), InlineData(double.NaN), InlineData(double.PositiveInfinity)]
    public void ToSvg_AnyValues_IsWellFormedAndHoldsTheTitle(double scale) =>
        Assert.All(EveryChart("a < b & c", scale), chart =>
            Assert.Contains("a < b & c", XDocument.Parse(chart.ToSvg()).Root!.Value)
        );

    [Fact]
    public void Interpolate_SitesOnOneLine_PassesThroughTheirValues()
    {
        double[,] grid = ScalpMap.Interpolate([new(-0.5f, 0), new(0, 0), new(0.5f, 0)], [-1, 0, 2], radius: 1);
        int size = grid.GetLength(0);

        // The nearest grid point is half a cell from each site.
        Assert.Equal(-1, grid[size / 2, size / 4], 0.05);
        Assert.Equal(2, grid[size / 2, 3 * size / 4], 0.05);
    }

    private static Chart[] EveryChart(string text, double scale)
    {
        double[] values = [scale, 3 * scale, 2 * scale];
        double[,] cells =
        {
            { scale, 2 * scale },
            { -scale, 0 },
        };
        return
        [
            Charts.Lines(
                text,
                text,
                text,
                new Series(text, [0, 1, 2], values, [0, 1, 1], [2, 4, 3]),
                new Series("b", [0, 1, 2], [2, 1, 0])
            ),
            HeatMaps.Continuous(text, text, text, cells, new(0, 4, 8, 30), text, limit: 2),
            HeatMaps.Table(text, [text, "b"], [text, "b"], cells, text),
            Charts.BoxPlot(text, text, [(text, values), ("none", [])]),
            Charts.Bars(text, text, [(text, scale), ("b", 2)]),
            ScalpMap.Draw(text, ["C3", "Cz", "C4"], values),
            ScalpMap.Draw(text, [text, "x", "y"], values),
        ];
    }
}
