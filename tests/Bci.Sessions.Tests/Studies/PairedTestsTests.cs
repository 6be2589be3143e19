using Bci.Sessions.Studies;
using CsCheck;

namespace Bci.Sessions.Tests.Studies;

public class PairedTestsTests
{
    [Theory]
    [
        InlineData(new double[] { 1, 2, 3, 4, 5 }, 2.0 / 32),
        InlineData(new double[] { 0, 0 }, 1),
        InlineData(new double[] { 0, -1, 2, 3, 4, 5, 6 }, 4.0 / 64)
    ]
    public void Wilcoxon_CasesThatCanBeCounted_GivesTheirShare(double[] differences, double p) =>
        Assert.Equal(p, PairedTests.Wilcoxon(differences), 1e-12);

    [Fact]
    public void Wilcoxon_WithTies_EqualsTryingEverySign() =>
        Gen.Int[-4, 4]
            .Array[1, 10]
            .Sample(
                differences =>
                {
                    int[] kept = [.. differences.Where(d => d != 0)];
                    double[] ranks =
                    [
                        .. kept.Select(d =>
                            kept.Count(e => Math.Abs(e) < Math.Abs(d))
                            + ((kept.Count(e => Math.Abs(e) == Math.Abs(d)) + 1) / 2.0)
                        ),
                    ];
                    double seen = Math.Abs(ranks.Select((rank, i) => rank * Math.Sign(kept[i])).Sum());
                    double share = Enumerable
                        .Range(0, 1 << kept.Length)
                        .Average(signs =>
                            Math.Abs(ranks.Select((rank, i) => ((signs >> i) & 1) == 0 ? rank : -rank).Sum()) >= seen
                                ? 1
                                : 0
                        );
                    Assert.Equal(share, PairedTests.Wilcoxon(differences.Select(d => d * 0.1)), 1e-12);
                },
                seed: "0000000000000",
                threads: 1
            );

    [Fact]
    public void Wilcoxon_JustBeyondTheExactRange_StaysCloseToIt()
    {
        double[] differences = [.. TestSignals.Noise(200, 1, seed: 1, deviation: 1).Select(value => value + 0.15)];
        Assert.Equal(PairedTests.Wilcoxon(differences), PairedTests.Wilcoxon([.. differences, 1e-6]), 0.01);
    }

    [Fact]
    public void Holm_FourTests_MultipliesByThoseLeftAndKeepsTheOrder() =>
        Assert.Equal([0.03, 0.06, 0.06, 0.02], PairedTests.Holm([0.01, 0.04, 0.03, 0.005]), (a, b) =>
            Math.Abs(a - b) < 1e-12
        );
}
