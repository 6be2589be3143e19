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
    public void MedianOfFew_AnyCountWithOrWithoutTies_IsThatOfASort()
    {
        var random = new Random(1);
        for (int round = 0; round < 2000; round++)
        {
            int levels = round % 2 == 0 ? 4 : 1000;
            float[] values = [.. Enumerable.Range(0, random.Next(1, 70)).Select(_ => random.Next(levels) - 2f)];

            Assert.Equal(Quantiles.Median(values.Select(value => (double)value)), Quantiles.MedianOfFew(values));
        }
    }

    [Fact]
    public void Median_NoValues_IsNaN() => Assert.Equal(double.NaN, Quantiles.Median([]));
}
