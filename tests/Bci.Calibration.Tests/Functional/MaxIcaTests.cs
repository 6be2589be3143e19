using Bci.Calibration.Functional;
using Bci.Core;

namespace Bci.Calibration.Tests.Functional;

public class MaxIcaTests
{
    private static readonly double[][] Example = MaxIcaStudy.Introduction.Record(seed: 1);

    [Theory]
    [InlineData(MaxIcaOptimiser.Erd), InlineData(MaxIcaOptimiser.Classical), InlineData(MaxIcaOptimiser.Annealing)]
    public void Fit_TwoSines_RecoversBoth(MaxIcaOptimiser optimiser)
    {
        (MaxIcaPiece piece, double[] correlations) = MaxIcaStudy.Introduction.Fit(optimiser, seed: 1);
        Assert.InRange(piece.RmsError, 0.18, 0.22);
        Assert.InRange(correlations.Min(), 0.98, 1);
        Assert.Equal(
            [0.5, 1.3],
            piece.Components.Select(component => Math.Round(2 * Math.PI * component.FrequenciesHz[0], 1)).Order()
        );
    }

    [Fact]
    public void Fit_ManyChannelsAndDefaultRanges_StartsNearTheSignal()
    {
        double[][] channels =
        [
            .. Enumerable
                .Range(1, 32)
                .Select(gain =>
                    Simulated.Times(500, 160).Select(t => gain * Math.Sin((2 * Math.PI * 11.3 * t) + 1)).ToArray()
                ),
        ];
        Assert.InRange(
            MaxIca
                .Fit(channels, 160, new MaxIcaOptions(Generations: 1, Restarts: 1, TimeLimitSeconds: 600))[0]
                .Explained,
            0.5,
            1
        );
    }

    [Fact]
    public void FastIca_SameMixture_DoesNot() =>
        Assert.InRange(MaxIcaStudy.Introduction.FastIca(seed: 1).Min(), 0, 0.8);

    [Fact]
    public void Fit_AddedSources_RecoversThemButNotASquaredOne()
    {
        // With the usual 8 restarts, seed 0 ends in a local minimum.
        Assert.InRange(MaxIcaStudy.Added.Fit(MaxIcaOptimiser.Erd, seed: 0, restarts: 32).Correlations.Min(), 0.98, 1);
        Assert.InRange(MaxIcaStudy.Squared.Fit(MaxIcaOptimiser.Erd, seed: 1, restarts: 2).Correlations[0], 0, 0.8);
    }

    [Fact]
    public void Loss_TrueGenesOfFiveComponents_IsTheNoise()
    {
        // Phases are moved to the middle of the piece, at t = 25.
        (double Alpha, double Beta)[] sines =
        [
            (1.5, 2),
            (0.3, 1),
            (0.7, 1.5),
            (2, 2.5),
            (3, 2),
            (1, 0.1),
            (2, 1.5),
            (1.2, 0.6),
            (1, 0.4),
            (3, 2),
        ];
        double[] genes =
        [
            .. sines.SelectMany(sine => new[] { sine.Alpha, sine.Beta + (25 * sine.Alpha) }),
            .. MaxIcaStudy.FiveComponents.Weights.SelectMany(row => row),
            0,
        ];
        double[][] noisy = MaxIcaStudy.FiveComponents.Record(seed: 1);
        double[][] exact = (MaxIcaStudy.FiveComponents with { NoiseDeviation = 0 }).Record(seed: 1);

        Assert.Equal(
            noisy.Zip(exact, MathNet.Numerics.Distance.Euclidean).Sum(),
            new MaxLinearModel(noisy, 999 / 50.0, 5, 2, new((0, 1), (0, 5), (-1, 1))).Loss(genes),
            1e-2
        );
    }

    [Fact]
    public void Chances_ThePapersLosses_GiveItsShares()
    {
        Assert.All(GeneSearch.Chances([12.5, 210, 220, 310, 375]).Zip([0.4849, 0.2207, 0.2074, 0.0870, 0]), pair =>
            Assert.Equal(pair.Second, pair.First, 1e-4)
        );
        Assert.Equal([0.5, 0.5], GeneSearch.Chances([3, 3]));
    }

    [Theory]
    [
        InlineData(0, "^1*50*$", 2),
        InlineData(1, "^1*5(0*5)?1*$", 2),
        InlineData(2, "^1*50*$", 2),
        InlineData(3, "^[01]+$", 2),
        InlineData(4, "^5+$", 1),
        InlineData(5, "^[01]+$", 1)
    ]
    public void Crossover_OnesAndZeros_GivesThePapersPatterns(int kind, string pattern, int children)
    {
        double[][] offspring = Crossover.Children(
            (CrossoverKind)kind,
            [.. Enumerable.Repeat(1.0, 12)],
            new double[12],
            new Random(kind)
        );
        Assert.Equal(children, offspring.Length);
        Assert.Matches(pattern, string.Concat(offspring[0].Select(gene => gene == 0.5 ? 5 : gene)));
    }

    [Fact]
    public void Fit_EndlessGenerations_StopsAtTheTimeLimitInEachPiece() =>
        Assert.Equal(
            [true, true],
            MaxIca
                .Fit(Example, 20, new MaxIcaOptions(Generations: int.MaxValue, TimeLimitSeconds: 0.02))
                .Select(piece => piece.TimedOut)
        );

    [Fact]
    public void Fit_BadInput_NamesTheLimit()
    {
        Assert.Contains("32 to", Assert.Throws<BadInputException>(() => MaxIca.Fit([Example[0][..10]], 20)).Message);
        Assert.Contains(
            "finite",
            Assert
                .Throws<BadInputException>(() =>
                    MaxIca.Fit(
                        [
                            [.. Example[0], double.NaN],
                        ],
                        20
                    )
                )
                .Message
        );
        Assert.Contains(
            "1 to 12",
            Assert.Throws<BadInputException>(() => MaxIca.Fit(Example, 20, new MaxIcaOptions(13))).Message
        );
    }
}
