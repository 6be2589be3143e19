using Bci.Calibration.Functional;
using Bci.Core;
using Bci.Runtime.Simulation;

namespace Bci.Calibration.Tests.Functional;

public class RobustTests
{
    private static readonly Dictionary<SubspaceMethod, FunctionalIca> Methods = Enum.GetValues<SubspaceMethod>()
        .ToDictionary(method => method, method => MixtureStudies.Method(method, lambda: 0));

    [Theory]
    [InlineData(SubspaceMethod.Kendall), InlineData(SubspaceMethod.Robpca)]
    public void Fit_TenOutliersAmongForty_BeatsFfobi(SubspaceMethod method) =>
        Assert.InRange(MeanCosine(method, 10) - MeanCosine(SubspaceMethod.Ffobi, 10), 0.15, 1);

    [Fact]
    public void Kendall_NoOutliers_AgreesWithFfobi() =>
        Assert.Equal(MeanCosine(SubspaceMethod.Ffobi, 0), MeanCosine(SubspaceMethod.Kendall, 0), 0.02);

    [Fact]
    public void Pfica_WithoutPenalty_IsFfobi()
    {
        double[][] curves = MixtureStudies.WithOutliers(5, 10, seed: 1).Curves;
        Assert.All(
            Methods[SubspaceMethod.Ffobi]
                .Fit(curves)
                .Components.Zip(Methods[SubspaceMethod.Pfica].Fit(curves).Components),
            pair =>
                FunctionalPcaTests.AssertClose(
                    CurveMatrices.FromRows([pair.First]),
                    CurveMatrices.FromRows([pair.Second]) * Math.Sign(Scores.Cosine(pair.First, pair.Second))
                )
        );
    }

    [Fact]
    public void Robpca_MoreComponentsThanTrustedCurves_NamesTheLimit() =>
        Assert.Contains(
            "1 to 5",
            Assert
                .Throws<BadInputException>(() =>
                    Methods[SubspaceMethod.Robpca].Fit(MixtureStudies.WithOutliers(0, 0, seed: 1).Curves[..8])
                )
                .Message
        );

    [Theory]
    [InlineData(SubspaceMethod.Kendall), InlineData(SubspaceMethod.Robpca)]
    public void Find_LooseAndDeadChannelsAndABurst_FlagsExactlyThose(SubspaceMethod method)
    {
        LoadedRecording recording = LoadedRecording.Read(
            SimulatedSubject.Record(16, 128, trialsPerClass: 6, seed: 1),
            default
        );
        ClassCue[] classes = [new("left", "left"), new("right", "right")];
        int burst = recording.CuesOf(classes).ElementAt(4).Sample + 128;
        float[] noise = TestSignals.Noise(recording.Length, 16, seed: 2, deviation: 150);
        float[] samples = recording.ToArray();
        for (int i = 0; i < noise.Length; i++)
        {
            samples[i] =
                i % 16 == 9
                    ? float.NaN
                    : samples[i] + (i % 16 == 3 || (i / 16 >= burst && i / 16 < burst + 128) ? noise[i] : 0);
        }

        recording.Replace(0, samples);
        OutlierResult result = Outliers.Find(recording.ToRecording(), new OutlierOptions(method, classes));

        Assert.Equal(
            recording.NamesOf([3, 9]),
            result.Channels.Where(channel => channel.Flagged).Select(channel => channel.Name)
        );
        Assert.Equal([5], result.Trials.Where(trial => trial.Flagged).Select(trial => trial.Number));
    }

    [Fact]
    public void Find_TooFewChannelsAndTrials_NamesBothLimits() =>
        Assert.Matches(
            "needs 8 live.*needs 8 whole",
            Assert
                .Throws<BadInputException>(() =>
                    Outliers.Find(
                        new MemoryRecording(
                            "x",
                            SignalInfo.Eeg(128, "C3", "C4"),
                            TestSignals.Noise(1280, 2, seed: 1),
                            []
                        )
                    )
                )
                .Message
        );

    private static double MeanCosine(SubspaceMethod method, int outliers) =>
        Enumerable
            .Range(0, 5)
            .Average(seed =>
            {
                (double[][] sources, double[][] curves) = MixtureStudies.WithOutliers(outliers, 100, seed);
                return MixtureStudies.SpectralCosine(sources, Methods[method].Fit(curves, seed).Components);
            });
}
