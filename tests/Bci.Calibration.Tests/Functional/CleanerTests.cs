using Bci.Calibration.Functional;
using Bci.Calibration.Storage;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Tests.Functional;

public class CleanerTests
{
    private static readonly BlinkStudy Study = new();
    private static readonly Matrix<double> Epoch = Study.Record(seed: 1);
    private static readonly string[] Names = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4"];

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Subtraction_Smoothed_TakesTheBlinkAndKeepsTheRhythm(bool shrink)
    {
        (double kept, double left, _) = Study.Clean(Epoch, lambda: 3, components: 1, shrink);
        Assert.InRange(kept, 0.9, 1.1);
        Assert.InRange(left, 0, 0.05);
    }

    [Fact]
    public void Subtraction_NotSmoothed_TakesTheRhythmToo() =>
        Assert.InRange(Study.Clean(Epoch, lambda: 0, components: 1, shrink: false).RhythmKept, 0, 0.6);

    [Fact]
    public void LambdaFor_ThreeHz_IsThreeAndAHalf() => Assert.Equal(3.5, Study.Pca.LambdaFor(3), 0.05);

    [Fact]
    public void ShrunkCovariance_SmallSample_FollowsTheDefinition()
    {
        var random = new Random(1);
        Matrix<double> x = CreateMatrix.Dense(9, 4, (row, k) => ((k + 1) * random.Gaussian()) + row);
        Matrix<double> z = x.Centred().WithUnitColumns() * Math.Sqrt(8);
        Vector<double>[] products =
        [
            .. from i in Enumerable.Range(0, 4)
            from j in Enumerable.Range(0, i)
            select z.Column(i).PointwiseMultiply(z.Column(j)),
        ];
        double shrinkage =
            products.Sum(w => 9 / 512.0 * w.Sum(value => Math.Pow(value - w.Average(), 2)))
            / products.Sum(w => Math.Pow(w.Sum() / 8, 2));

        FunctionalPcaTests.AssertClose(
            x.Centred().Scatter(1 / 8.0).MapIndexed((i, j, value) => i == j ? value : (1 - shrinkage) * value),
            SmoothedPca.ShrunkCovariance(x)
        );
    }

    [Fact]
    public void BaselineScore_AnyLambda_EqualsABruteForceIntegral()
    {
        var pca = new SmoothedPca(new SplineBasis(13, 3000, 0, 3));
        Matrix<double> coefficients = pca.Basis.Fit(Epoch);
        Matrix<double> difference = BaselineValidation.Differences(pca, coefficients, 1, 1, shrink: false).First();
        Matrix<double> rescaled = BaselineValidation.Rescaled(difference);
        double integral = MathNet.Numerics.Integration.SimpsonRule.IntegrateComposite(
            t => Math.Pow((rescaled * pca.Basis.At([t])).FrobeniusNorm(), 2) / 64,
            0,
            3,
            4000
        );

        FunctionalPcaTests.AssertClose(
            difference,
            rescaled * SmoothedPca.ShrunkCovariance(difference).Cholesky().Factor,
            1e-5
        );
        Assert.Equal(1, BaselineValidation.Run(pca, coefficients, [1], shrink: false).Scores[0][0] / integral, 1e-8);
    }

    [Fact]
    public void BaselineValidation_MinimumAtAnEdge_Warns()
    {
        Assert.Contains(
            "edge",
            new BaselineValidation(
                [0, 1, 10],
                [
                    [3, 2, 1],
                ]
            ).Warning
        );
        Assert.Null(
            new BaselineValidation(
                [0, 1, 10],
                [
                    [3, 1, 2],
                ]
            ).Warning
        );
    }

    [Theory]
    [InlineData("fica"), InlineData("picard")]
    public void Clean_BlinksOverOffsets_RemovesThemAndTouchesNothingElse(string method)
    {
        (LoadedRecording recording, float[] truth) = Blinking();
        recording.Samples.Write((1000 * 9) + 2, [float.NaN]);
        CleanResult result = Cleaner.Clean(recording.ToRecording(), new CleanOptions { Method = method });
        double Error(float[] samples) =>
            MathNet.Numerics.Statistics.Statistics.Variance(
                samples.Zip(truth, (a, b) => a - b).Where((_, i) => i % 9 == 0)
            );

        Assert.InRange(Error(result.After.ToArray()) / Error(recording.ToArray()), 0, 0.1);
        Assert.InRange(result.After.ToArray().Where((_, i) => i % 9 == 0).Average(), 980, 1020);
        Assert.InRange(result.MuLost, -0.1, 0.1);
        Assert.InRange(result.SlowLost, 0.8, 1);
        Assert.Equal(
            recording.ToArray().Where((_, i) => i % 9 == 8 || i / 9 == 1000),
            result.After.ToArray().Where((_, i) => i % 9 == 8 || i / 9 == 1000)
        );
        Assert.Equal(recording.Markers, result.Recording.Markers);
        Assert.Contains(result.Warnings, warning => warning.Contains("missing value", StringComparison.Ordinal));
    }

    [Fact]
    public void Clean_ChosenComponents_RemovesThoseAndWarnsOfTheLoss()
    {
        CleanResult result = Cleaner.Clean(
            Blinking().Recording.ToRecording(),
            new CleanOptions { Method = "fastica", Remove = [1, 2] }
        );
        Assert.Equal([1, 2], result.Removed.Select(component => component.Number));
        Assert.InRange(result.MuLost, 0.8, 1);
        Assert.Contains(result.Warnings, warning => warning.Contains("mu power", StringComparison.Ordinal));
    }

    [Fact]
    public void Clean_ImpossibleSettings_NameTheLimits()
    {
        string Refusal(CleanOptions options) =>
            Assert.Throws<BadInputException>(() => Cleaner.Clean(Blinking().Recording.ToRecording(), options)).Message;
        Assert.Contains("at least 3 channels", Refusal(new() { Channels = ["C3", "C4"] }));
        Assert.Contains("1 to 7", Refusal(new() { Components = 8 }));
        Assert.Contains("0.1 to", Refusal(new() { CutoffHz = double.NaN }));
        Assert.Contains("1 to 8", Refusal(new() { Method = "fastica", Remove = [9] }));
    }

    [Fact]
    public void Clean_FlatRecording_IsRefused() =>
        Assert.Contains(
            "flat",
            Assert
                .Throws<BadInputException>(() =>
                    Cleaner.Clean(
                        new MemoryRecording(
                            "x",
                            SignalInfo.Eeg(128, Names),
                            Enumerable.Repeat(5f, 8 * 640).ToArray(),
                            []
                        )
                    )
                )
                .Message
        );

    // Eight EEG channels with offsets, a central rhythm and a frontal blink every 1.3 s, then a trigger channel.
    private static (LoadedRecording Recording, float[] WithoutBlinks) Blinking()
    {
        double[] blink = [150, 140, 50, 45, 15, 15, 5, 5, 0];
        double[] rhythm = [1, 1, 5, 5, 15, 12, 8, 8, 0];
        float[] truth =
        [
            .. TestSignals
                .Noise(3840, 9, seed: 1, deviation: 2)
                .Select(
                    (noise, i) =>
                        (float)(noise + (1000 * (1 + (i % 9))) + (rhythm[i % 9] * double.SinPi(20.6 * (i / 9) / 128)))
                ),
        ];
        float[] samples =
        [
            .. truth.Select(
                (value, i) =>
                    (float)(value + (blink[i % 9] * Math.Exp(-0.5 * Math.Pow(((i / 9 / 128.0 % 1.3) - 0.6) / 0.06, 2))))
            ),
        ];
        return (
            new LoadedRecording(
                "x",
                new SignalInfo(
                    128,
                    [.. Names.Select(name => new ChannelInfo(name)), new("Status", "", ChannelKind.Trigger)]
                ),
                new SampleStore(samples),
                [new(5, "left")]
            ),
            truth
        );
    }
}
