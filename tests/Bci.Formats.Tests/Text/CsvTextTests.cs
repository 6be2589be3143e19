using System.Globalization;
using Bci.Formats.Text;

namespace Bci.Formats.Tests.Text;

public sealed class CsvTextTests
{
    [Theory]
    [
        InlineData("left", "left"),
        InlineData("-1.5", "-1.5"),
        InlineData("=1+1", "'=1+1"),
        InlineData("@SUM(A1)", "'@SUM(A1)"),
        InlineData("-2+3", "'-2+3")
    ]
    [InlineData("'=x", "''=x"), InlineData("a,\"b\"", "\"a,\"\"b\"\"\""), InlineData("x;=1", "\"x;=1\"")]
    public void Cell_AnyText_IsNeverALiveFormula(string text, string cell) => Assert.Equal(cell, CsvText.Cell(text));

    [Fact]
    public void TryParse_PlainDecimals_EqualTheRuntimesParser()
    {
        var random = new Random(1);
        for (int i = 0; i < 20_000; i++)
        {
            string text = (random.Gaussian() * Math.Pow(10, random.Next(-3, 9))).ToString(
                $"F{random.Next(12)}",
                CultureInfo.InvariantCulture
            );
            Assert.Equal(double.Parse(text, CultureInfo.InvariantCulture), Numbers.Finite(text));
        }
    }
}
