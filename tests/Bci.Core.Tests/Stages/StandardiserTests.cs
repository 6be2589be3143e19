using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Core.Tests.Stages;

public class StandardiserTests
{
    [Fact]
    public void Push_AnyGainAndAFlatChannel_GivesUnitPowerAndZeros()
    {
        var chain = new FeatureChain(
            new ChainSpec(1, [new StandardiserSpec()], [new BranchSpec([], new RawWindowSpec())]),
            channels: 3
        );
        float[] gains = [1e-5f, 300, 0];
        float[] output =
        [
            .. TestSignals
                .Noise(8000, 3, seed: 1)
                .Select((value, i) => (value + 50) * gains[i % 3])
                .Chunk(3 * Hop.Samples)
                .SelectMany(hop => chain.Push(hop, faulty: false, new bool[3]).ToArray()),
        ];

        // The variance is estimated from about 2000 samples, and the power from 6000.
        double Power(int channel) =>
            output.Skip(6000).Where((_, i) => i % 3 == channel).Average(value => value * value);
        Assert.Equal([1, 1, 0], [Power(0), Power(1), Power(2)], (a, b) => Math.Abs(a - b) < 0.05);
    }
}
