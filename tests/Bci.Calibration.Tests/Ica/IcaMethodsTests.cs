using Bci.Calibration.Ica;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Tests.Ica;

public class IcaMethodsTests
{
    public static TheoryData<string> Methods => [.. IcaMethods.Names];

    [Theory]
    [
        InlineData("infomax", "LLLLLLLL"),
        InlineData("extended-infomax", "LLLLUUUU"),
        InlineData("fastica", "LLLLUUUU"),
        InlineData("sobi", "RRRRRRRR")
    ]
    [
        InlineData("jade", "LLLLUUUU"),
        InlineData("picard", "LLLLLLLL"),
        InlineData("picard-o", "LLLLUUUU"),
        InlineData("orica", "LLLLLLLL"),
        InlineData("orica-1", "LLLLLLLU")
    ]
    public void Fit_SourcesOfItsKind_RecoversThem(string method, string kinds)
    {
        foreach (int seed in new[] { 1, 2, 3 })
        {
            var planted = PlantedSources.Mix(kinds, kinds.Length, seed: seed);
            IcaResult result = IcaMethods.Fit(method, planted.Samples, planted.Channels, context: new FitContext(seed));
            Assert.InRange(TestSignals.AmariIndex(result.Unmixing, planted.Mixing), 0, 0.05);
            Assert.True(result.Converged);
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public void Fit_FewerSourcesThanChannelsWithOffsetsAFlatChannelAndHoles_FindsTheRank(string method)
    {
        var planted = PlantedSources.Mix(
            method switch
            {
                "sobi" => "RRRR",
                "orica-1" => "LLLU",
                _ => "LLLL",
            },
            channels: 7
        );
        float[] samples =
        [
            .. planted.Samples.Select(
                (value, i) =>
                    i % 7 == 6 ? 3000
                    : i % 5000 == 0 ? float.NaN
                    : value + (500 * (i % 7))
            ),
        ];

        IcaResult result = IcaMethods.Fit(method, samples, 7);

        Assert.Equal((4, 4), (result.Rank, result.Unmixing.GetLength(0)));
        Assert.InRange(TestSignals.AmariIndex(result.Unmixing, planted.Mixing), 0, 0.05);
    }

    [Theory, MemberData(nameof(Methods))]
    public void Fit_FewerComponents_GivesUnitSourcesAndTheirMaps(string method)
    {
        var planted = PlantedSources.Mix("LLLLLL", channels: 6, samples: 3001);
        IcaResult result = IcaMethods.Fit(
            method,
            [.. planted.Samples.Select(value => value * 1e-6f)],
            6,
            maxComponents: 4
        );

        Matrix<double> unmixing = CreateMatrix.DenseOfArray(result.Unmixing);
        Matrix<double> sources =
            unmixing
            * CreateMatrix.Dense(6, 3001, (channel, t) =>
                (planted.Samples[(t * 6) + channel] * 1e-6) - result.Mean[channel]
            );
        Assert.Equal((6, 4), (result.Rank, sources.RowCount));
        Assert.All(sources.EnumerateRows(), source => Assert.Equal(1, source * source / 3001, 1e-4));
        Assert.InRange(
            (
                (unmixing * CreateMatrix.DenseOfArray(result.Mixing)) - CreateMatrix.DenseIdentity<double>(4)
            ).FrobeniusNorm(),
            0,
            1e-9
        );
    }

    [Theory, MemberData(nameof(Methods))]
    public void Fit_AQuietStartAndLoudBursts_StillSeparates(string method)
    {
        var planted = PlantedSources.Mix(
            method switch
            {
                "sobi" => "RRRR",
                "orica-1" => "LLLU",
                _ => "LLLL",
            },
            channels: 4
        );
        float[] samples =
        [
            .. planted.Samples.Select(
                (value, i) =>
                    value
                    * (
                        i < 400 ? 1e-3f
                        : i / 4 % 3000 < 30 ? 3
                        : 1
                    )
            ),
        ];
        Assert.InRange(TestSignals.AmariIndex(IcaMethods.Fit(method, samples, 4).Unmixing, planted.Mixing), 0, 0.1);
    }

    [Theory, MemberData(nameof(Methods))]
    public void Fit_SameSeed_GivesTheSameMatrix(string method)
    {
        var planted = PlantedSources.Mix("LLU", channels: 3, samples: 1000);
        Assert.Equal(
            IcaMethods.Fit(method, planted.Samples, 3).Unmixing,
            IcaMethods.Fit(method, planted.Samples, 3).Unmixing
        );
    }

    [Theory, MemberData(nameof(Methods))]
    public void Fit_Cancelled_Stops(string method) =>
        Assert.Throws<OperationCanceledException>(() =>
            IcaMethods.Fit(
                method,
                TestSignals.Noise(500, 3, seed: 1),
                3,
                context: new FitContext(Cancellation: new CancellationToken(true))
            )
        );

    [Fact]
    public void Fit_TooFewIterations_SaysSo()
    {
        var planted = PlantedSources.Mix("LLLLLL", channels: 6, samples: 3000);
        IIcaMethod[] hurried =
        [
            new Picard(false, MaxIterations: 2),
            new FastIca(MaxIterations: 1),
            new Infomax(true, MaxPasses: 2),
            new BatchOrica(0, MaxPasses: 2),
        ];
        Assert.All(hurried, method => Assert.False(method.Fit(planted.Samples, 6, null, new FitContext()).Converged));
    }

    [Theory]
    [
        InlineData("picard", 5, 1, null, "at least 8 samples"),
        InlineData("picard", 100, 0, null, "flat"),
        InlineData("picard", 100, 1, 0, "1 to 4"),
        InlineData("pca", 100, 1, null, "fastica")
    ]
    public void Fit_UnusableInput_IsRefused(
        string method,
        int samples,
        double deviation,
        int? components,
        string message
    ) =>
        Assert.Contains(
            message,
            Assert
                .Throws<BadInputException>(() =>
                    IcaMethods.Fit(method, TestSignals.Noise(samples, 4, seed: 1, deviation), 4, components)
                )
                .Message
        );
}
