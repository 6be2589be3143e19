using Bci.Core.Numerics;

namespace Bci.Core.Tests.Numerics;

public class QuantilesTests
{
    [Theory]
    [InlineData(0, 1, 1, 1)]
    [InlineData(0.25, 1.75, 1, 2)]
    [InlineData(0.5, 3, 2, 4)]
    [InlineData(1, 8, 8, 8)]
    public void Of_FourValues_LiesAtTheFractionOfTheSortedIndex(
        double fraction,
        double linear,
        double lower,
        double higher
    )
    {
        double[] values = [4, 1, 8, 2];

        Assert.Equal(linear, Quantiles.Of(values, fraction));
        Assert.Equal(lower, Quantiles.Of(values, fraction, QuantileMethod.Lower));
        Assert.Equal(higher, Quantiles.Of(values, fraction, QuantileMethod.Higher));
        Assert.Equal([4, 1, 8, 2], values);
    }

    [Fact]
    public void Median_NoValues_IsNaN() => Assert.Equal(double.NaN, Quantiles.Median([]));
}
