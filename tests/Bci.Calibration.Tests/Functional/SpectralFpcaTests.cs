using Bci.Calibration.Functional;
using Bci.Core;
using Bci.Core.Features;
using Bci.Runtime;
using Bci.Runtime.Simulation;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Tests.Functional;

public class SpectralFpcaTests
{
    private static readonly double[][] Windows = SpectraStudy.Windows(seed: 1);

    [Fact]
    public void Periodogram_AllBins_SumsToTheEnergy()
    {
        double[] window = Windows[0][..101];
        Assert.Equal(
            window.Sum(x => Math.Pow(x - window.Average(), 2)),
            new Periodogram(101, 250, 0, 101, hann: false).Of(CurveMatrices.FromRows([window])).Enumerate().Sum(),
            1e-8
        );
    }

    [Fact]
    public void Scores_SineOfTwoAmplitudes_SeparateHeldOutWindows() =>
        Assert.All(Enumerable.Range(0, 3), seed => Assert.InRange(SpectraStudy.HeldOut(seed).Accuracy, 0.95, 1));

    [Fact]
    public void Probe_MeanAndDeviation_EqualTheirNumericalIntegrals()
    {
        var fpca = new SpectralFpca(Windows, 250);
        (double[] mean, double[] deviation) = fpca.Summarise(Windows);
        Matrix<double> first = fpca.Coefficients(Windows[..1]);
        Matrix<double> meanSpline = CurveMatrices.FromRows([fpca.Pca.Mean]);
        double Product(double hz) => (first * fpca.Basis.At([hz]))[0, 0] * (meanSpline * fpca.Basis.At([hz]))[0, 0];
        double[] weighted = [.. (first * fpca.Basis.Values).Row(0).Zip(deviation, (a, b) => a * b)];

        Assert.Equal(
            1,
            fpca.Probe(Windows[..1], mean)[0]
                / MathNet.Numerics.Integration.SimpsonRule.IntegrateComposite(Product, 4, 30, 2400),
            1e-8
        );
        Assert.Equal(
            1,
            fpca.Probe(Windows[..1], deviation)[0] / (0.25 * weighted.Zip(weighted.Skip(1), (a, b) => a + b).Sum()),
            1e-8
        );
    }

    [Fact]
    public void Folded_OneMatrixAndOffset_EqualsTheSteps()
    {
        var fpca = new SpectralFpca(Windows, 250);
        (Matrix<double> weights, double[] offsets) = fpca.Pca.Folded();
        Matrix<double> spectra = Periodogram.Between(4, 30, 500, 250, hann: false).Of(CurveMatrices.FromRows(Windows));
        FunctionalPcaTests.AssertClose(
            CurveMatrices.FromRows(fpca.Scores(Windows)),
            (spectra * weights).MapIndexed((_, k, score) => score + offsets[k]),
            1e-10
        );
    }

    [Fact]
    public void LiveScores_OneSegment_EqualBatchScoresToFloatPrecision()
    {
        // The live path is in float, so 1e-10 holds for the folded matrix above and cannot hold here.
        // Its density is 2/fs times the periodogram.
        float[] signal = TestSignals.Noise(40 * 128, 2, seed: 3);
        double[][] Channel(int channel) =>
            [.. signal.Where((_, i) => i % 2 == channel).Select(value => (double)value).Chunk(128)];
        SpectralFpca[] batch =
        [
            .. Enumerable
                .Range(0, 2)
                .Select(channel => new SpectralFpca(Channel(channel), 128, new SpectralOptions(7, 30, Hann: true))),
        ];
        FeatureExtractor live = SpectralSteps
            .Scored(
                new SpectrumSpec(128, 7, 24, Log: false),
                [.. batch.Select(fpca => fpca.Pca.Folded()).Select(folded => (folded.Weights * 64, folded.Offsets))]
            )
            .Create(2, 16);
        float[] features = new float[4];
        foreach (float[] hop in signal.Chunk(16))
        {
            live.Push(hop);
        }

        long allocated = GC.GetAllocatedBytesForCurrentThread();
        live.Compute(features);
        Assert.Equal(allocated, GC.GetAllocatedBytesForCurrentThread());
        FunctionalPcaTests.AssertClose(
            CreateMatrix.Dense(2, 2, (channel, score) => batch[channel].Scores(Channel(channel))[^1][score]),
            CreateMatrix.Dense(2, 2, Array.ConvertAll(features, value => (double)value)),
            1e-5
        );
    }

    [Theory]
    [InlineData("fpca+lda"), InlineData("probe+lda")]
    public void Pipeline_ExportedModel_DecodesNewTrialsAlikeInAnyChunks(string pipeline)
    {
        var options = new CalibrationOptions([new("left", "left"), new("right", "right")])
        {
            Pipeline = pipeline,
            CrossValidate = false,
        };
        using Model model = Model.FromBytes(
            Calibrator.Calibrate([SimulatedSubject.Record(8, 128, 15, seed: 1)], options).ModelBytes.ToArray()
        );
        LoadedRecording later = LoadedRecording.Read(SimulatedSubject.Record(8, 128, 10, seed: 2), default);
        List<float> Decode(int chunkSamples)
        {
            BciDecoder decoder = model.CreateDecoder(later.Signal);
            List<float> probabilities = [];
            foreach (float[] chunk in later.ToArray()[..(8 * 1280)].Chunk(8 * chunkSamples))
            {
                for (ReadOnlySpan<float> rest = chunk; decoder.TryDecode(ref rest, out Decision decision); )
                {
                    probabilities.AddRange(decision.Probabilities);
                }
            }

            return probabilities;
        }

        Assert.InRange(
            Evaluator.Evaluate([later.ToRecording()], model.Description, model.CreateClassifier()).Accuracy,
            0.75,
            1
        );
        Assert.NotEmpty(Decode(1280));
        Assert.Equal(Decode(1280), Decode(1));
        Assert.Equal(Decode(1280), Decode(37));
    }

    [Fact]
    public void Scores_WindowOfAnotherLength_IsRefused() =>
        Assert.Contains(
            "windows of 500",
            Assert.Throws<BadInputException>(() => new SpectralFpca(Windows, 250).Scores([new double[400]])).Message
        );

    [SharedDataFact]
    public void Bonn_FirstScore_SeparatesSetE()
    {
        Reproduction bonn = SpectraStudy.Bonn(SpectraStudy.ReadBonn(TestEnvironment.Shared("data", "bonn.zip")));

        Assert.InRange(bonn.Figures[0].Ours, 0.95, 1);

        // Closing the eyes raises alpha, so B is the set with closed eyes, against the paper's captions.
        Assert.InRange(bonn.Figures[^1].Ours, 2, 100);
    }
}
