using Bci.Core.Numerics;

namespace Bci.Core.Tests.Numerics;

public class SoftmaxTests
{
    [Theory]
    [InlineData(0), InlineData(1000), InlineData(-1000)] // exp(±1000) is beyond a double.
    public void ApplyWithLogSumExp_LogsOfOneThreeAndFour_GivesEighthsAtAnyOffset(double offset)
    {
        double[] values = [offset, offset + Math.Log(3), offset + Math.Log(4)];

        double logSumExp = Softmax.ApplyWithLogSumExp<double>(values, values);

        Assert.Equal(0.125, values[0], tolerance: 1e-12);
        Assert.Equal(0.375, values[1], tolerance: 1e-12);
        Assert.Equal(0.5, values[2], tolerance: 1e-12);
        Assert.Equal(offset + Math.Log(8), logSumExp, tolerance: 1e-12);
    }

    [Fact]
    public void ApplyToSingle_ImpossibleClass_GetsZero()
    {
        float[] probabilities = new float[3];

        Softmax.ApplyToSingle([2, double.NegativeInfinity, 2], probabilities);

        Assert.Equal([0.5f, 0, 0.5f], probabilities);
    }
}
