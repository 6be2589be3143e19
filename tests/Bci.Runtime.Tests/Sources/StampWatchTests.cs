using Bci.Formats.Stamps;
using Bci.Runtime.Sources.Lsl;

namespace Bci.Runtime.Tests.Sources;

public class StampWatchTests
{
    private const double Period = 0.004;

    [Theory]
    [
        InlineData("exact"),
        InlineData("bursts of 0.5 s"),
        InlineData("chunks that jitter"),
        InlineData("samples that jitter"),
        InlineData("a slow crystal"),
        InlineData("a stalled sender")
    ]
    public void Next_UnevenStamps_FindOnlyThePlantedGap(string pattern)
    {
        var random = new Random(4);
        double[] noise = [.. Enumerable.Range(0, 30_000).Select(_ => random.NextDouble())];
        double Stamp(int n) =>
            (n >= 20_000 ? 0.8 : 0)
            + pattern switch
            {
                "bursts of 0.5 s" => (((n / 125) + 1) * 0.5) + (n % 125 * 1e-5),
                "chunks that jitter" => (n * Period) + (0.06 * noise[n / 25]),
                "samples that jitter" => (n * Period) + (0.05 * noise[n]),
                "a slow crystal" => n * Period * 1.01,
                "a stalled sender" => Math.Max(n * Period, n >= 5000 ? 22 : 0),
                _ => n * Period,
            };

        var watch = new StampWatch(Period);
        var rate = new StampRate(1 / Period);
        List<double> gaps = [];
        for (int n = 0; n < 30_000; n++)
        {
            StampVerdict verdict = watch.Next(Stamp(n));
            Assert.NotEqual(StampVerdict.SteppedBack, verdict);
            if (verdict == StampVerdict.Gap)
            {
                Assert.InRange(n, 20_000, 20_250);
                gaps.Add(watch.BreakSeconds);
                rate.Lose(watch.BreakSeconds);
            }
            else if (verdict == StampVerdict.Continuous)
            {
                rate.Count(n, Stamp(n));
                Assert.False(rate.IsWrong);
            }
        }

        Assert.Equal(0.8, Assert.Single(gaps), 0.08);
    }
}
