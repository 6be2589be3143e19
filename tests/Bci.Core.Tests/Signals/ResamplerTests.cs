using Bci.Core.Signals;

namespace Bci.Core.Tests.Signals;

public class ResamplerTests
{
    [Theory]
    [
        InlineData(100),
        InlineData(128),
        InlineData(160),
        InlineData(173.61),
        InlineData(250),
        InlineData(1000),
        InlineData(5000)
    ]
    public void Read_SineInTheBand_IsThatSineDelayedAsStated(double rateHz)
    {
        double[] output = Resample(TestSignals.Sine(10, 20, rateHz, (int)(4 * rateHz)), rateHz);

        // Output k lies one input sample before (k + 1)/128 s.
        // The phase delay of the low-pass is within 0.4 ms of its group delay.
        double delay = new Resampler(rateHz, 128, 1).DelaySeconds(10) + (1 / rateHz);
        Assert.InRange(output.Length, 511, 512);
        Assert.All(output.Index().Skip(64), sample =>
            Assert.Equal(20 * Math.Sin(2 * Math.PI * 10 * (((sample.Index + 1) / 128.0) - delay)), sample.Item, 0.7)
        );
    }

    [Theory]
    [InlineData(1000, 100), InlineData(1000, 118), InlineData(5000, 1010), InlineData(250, 108)]
    public void Read_SineThatWouldAliasIntoTheBand_Is50DecibelsDown(double rateHz, double frequencyHz) =>
        Assert.InRange(
            Resample(TestSignals.Sine(frequencyHz, 1, rateHz, (int)(2 * rateHz)), rateHz).Skip(64).Max(Math.Abs),
            0,
            Math.Pow(10, -50 / 20.0)
        );

    [Fact]
    public void Append_AnyBlockSizes_KeepsTheNewestRowsInOrder()
    {
        var random = new Random(4);
        var ring = new SampleRing<int>(capacity: 5, width: 3);
        List<int> all = [.. new int[15]];
        for (int round = 0; round < 200; round++)
        {
            int[] rows = [.. Enumerable.Range(all.Count, 3 * random.Next(12))];
            ring.Append(rows);
            all.AddRange(rows);
            Assert.Equal(all.TakeLast(15), ring.Rows.ToArray());
        }
    }

    private static double[] Resample(float[] input, double rateHz)
    {
        var resampler = new Resampler(rateHz, 128, 1);
        List<double> output = [];
        double[] sample = new double[1];
        foreach (float value in input)
        {
            resampler.Write([value]);
            while (resampler.Needed == 0)
            {
                resampler.Read(sample);
                output.Add(sample[0]);
            }
        }

        return [.. output];
    }
}
