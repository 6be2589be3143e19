using Bci.Core.Signals;

namespace Bci.Core.Tests.Signals;

public class IirFilterTests
{
    private const double RateHz = 250;

    [Theory]
    [InlineData(3), InlineData(8), InlineData(15), InlineData(30), InlineData(60)]
    public void Process_Sine_HasTheButterworthGain(double frequencyHz)
    {
        double w = Warp(frequencyHz);
        double low = Warp(8);
        double high = Warp(30);

        Assert.Equal(
            Closed(((w * w) - (low * high)) / (w * (high - low))),
            Gain(Butterworth.BandPass(4, 8, 30, RateHz), frequencyHz),
            1e-5
        );
        Assert.Equal(Closed(w / high), Gain(Butterworth.LowPass(4, 30, RateHz), frequencyHz), 1e-5);
        Assert.Equal(Closed(low / w), Gain(Butterworth.HighPass(4, 8, RateHz), frequencyHz), 1e-5);

        static double Warp(double hz) => Math.Tan(Math.PI * hz / RateHz);
        static double Closed(double ratio) => 1 / Math.Sqrt(1 + Math.Pow(ratio, 8));
    }

    [Fact]
    public void Notch_RemovesMainsAndKeepsBeta()
    {
        Assert.Equal(0, Gain([Biquad.Notch(50, 4, RateHz)], 50), 1e-5);
        Assert.Equal(1, Gain([Biquad.Notch(50, 4, RateHz)], 25), 0.01);
    }

    [Fact]
    public void Prime_OffsetOf50Millivolts_LeavesNoTransient()
    {
        double[] block = [.. Enumerable.Repeat(50_000.0, 100)];
        var filter = new IirFilter([.. Butterworth.LowPass(4, 40, RateHz), .. Butterworth.HighPass(2, 1, RateHz)], 1);
        filter.Prime(block);
        filter.Process(block);
        Assert.All(block, value => Assert.Equal(0, value, 1e-6));
    }

    [Fact]
    public void Process_ChannelGoesFlat_NeverTurnsDenormal()
    {
        double[] block = new double[100_000];
        block[0] = 100;
        new IirFilter(Butterworth.BandPass(4, 8, 30, RateHz), 1).Process(block);
        Assert.DoesNotContain(block, value => float.IsSubnormal((float)value * (float)value));
    }

    private static double Gain(Biquad[] sections, double frequencyHz)
    {
        double[] block = [.. TestSignals.Sine(frequencyHz, 1, RateHz, 2000).Select(x => (double)x)];
        new IirFilter(sections, 1).Process(block);
        return Math.Sqrt(2 * block[1000..].Average(x => x * x));
    }
}
