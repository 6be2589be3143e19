using Bci.Calibration.Classifiers;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Tests.Classifiers;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Models;
using Bci.Runtime;
using Bci.Runtime.Simulation;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Tests.Pipelines;

public class ThesisPipelineTests
{
    private const int RateHz = 128;
    private static readonly ClassCue[] Hands = [new("left", "left"), new("right", "right")];

    // Every ICA step, classifier and network at least once.
    private static readonly string[] Names =
    [
        "infomax+psd+lr-none",
        "extended-infomax+psd+lr-l1",
        "fastica+psd+wrapper+lr-l2",
        "sobi+orica+psd+svm-linear",
        "picard+psd+svm-rbf",
        "jade+psd+svm-poly",
        "picard-o+psd+svm-sigmoid",
        "orica-fixed+psd+wrapper+nb",
        "orica-1-fixed+psd+mlp",
        "fastica+orica-1+psd+rf",
        "psd+et",
        "eegnet",
        "eegnet-4-2",
    ];

    public static TheoryData<string> Pipelines => [.. Names];

    [Theory, MemberData(nameof(Pipelines))]
    public void Calibrate_ASimulatedPerson_DecodesAnotherRunThroughOnnxRuntime(string pipeline)
    {
        var options = new CalibrationOptions(Hands) { Pipeline = pipeline, CrossValidate = false };
        CalibrationResult result = Calibrator.Calibrate(
            [SimulatedSubject.Record(8, RateHz, trialsPerClass: 24, seed: 1)],
            options
        );

        using Model model = Model.FromBytes(result.ModelBytes.ToArray());
        double accuracy = Evaluator
            .Evaluate(
                [SimulatedSubject.Record(8, RateHz, trialsPerClass: 20, seed: 2)],
                model.Description,
                model.CreateClassifier()
            )
            .Accuracy;

        // Guessing reaches 0.7 in fewer than 1 of 100 such runs.
        Assert.InRange(accuracy, 0.7, 1);
    }

    [Theory, MemberData(nameof(Pipelines))]
    public void Fit_OtherLabelsOnTheHeldOutTrials_ChangesNoWeight(string pipeline)
    {
        int[] labels = [.. Enumerable.Range(0, 18).Select(trial => trial % 2)];
        byte[] Weights(int[] cues)
        {
            var options = new CalibrationOptions(Hands) { WindowSeconds = 0.5 };
            TrainingSet fold = Folds.Split(
                TrainingSetReader.Read(
                    [Noise(cues, drift: false, seed: 1)],
                    options,
                    channels => channels,
                    [],
                    default
                ),
                3
            )[2];
            FittedPipeline fitted = Pipeline.Parse(pipeline).Fit(fold, options, new FitContext());
            return
            [
                .. fitted.Classifier.ToOnnx(new Examples([new float[fitted.Trace.Width]], [0], [0], 2)),
                .. System.Text.Encoding.UTF8.GetBytes(ModelJson.Write(fitted.Chain)),
            ];
        }

        byte[] weights = Weights(labels);
        Assert.Equal(weights, Weights([.. labels[..12], .. labels[12..].Select(label => 1 - label)]));
        Assert.NotEqual(weights, Weights([.. labels[..6].Select(label => 1 - label), .. labels[6..]]));
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Calibrate_NoiseUnderRandomLabelsOrDriftUnderBlocks_ScoresChance(bool drift)
    {
        CalibrationSummary[] verdicts =
        [
            .. Names.Select(
                (pipeline, seed) =>
                {
                    int[] labels = [.. Enumerable.Range(0, 36).Select(trial => trial / 6 % 2)];
                    new Random(seed).Shuffle(labels.AsSpan(0, drift ? 0 : labels.Length));
                    return Calibrator
                        .Calibrate(
                            [Noise(labels, drift, seed)],
                            new CalibrationOptions(Hands) { Pipeline = pipeline, WindowSeconds = 1 }
                        )
                        .Description.Calibration!;
                }
            ),
        ];

        // Folds share training trials, so one run scatters by about 0.12 and the mean by 0.035.
        // Windows overlap by three quarters or more.
        Assert.All(verdicts, verdict => Assert.InRange(verdict.Accuracy, 0, 0.85));
        Assert.InRange(verdicts.Average(verdict => verdict.Accuracy), drift ? 0 : 0.4, 0.6);
        Assert.DoesNotContain(verdicts, verdict => drift && verdict.Usable);
    }

    [Fact]
    public void Fit_OricaWithOneSubGaussianSource_KeepsAWeakSineInThatPlace()
    {
        float[] noise = TestSignals.Noise(60 * RateHz, 3, seed: 1);
        float[] sine = TestSignals.Sine(20, amplitude: 3, RateHz, 60 * RateHz);
        float[] samples =
        [
            .. noise.Select(
                (value, i) => sine[i / 3] + (i % 3 == 2 ? 0 : value * (i / 3 / (50 + (i % 3 * 23)) % 4 == 0 ? 3 : 1))
            ),
        ];
        var recording = new MemoryRecording(
            "sine",
            SignalInfo.Eeg(RateHz, "C3", "Cz", "C4"),
            samples,
            [.. Enumerable.Range(0, 12).Select(trial => new Marker((2 + (4 * trial)) * RateHz, Hands[trial % 2].Cue))]
        );
        var options = new CalibrationOptions(Hands);
        TrainingSet data = TrainingSetReader.Read([recording], options, channels => channels, [], default);

        float[] sources = data.Samples(
            Pipeline.Parse("fastica+orica-1+psd+lda").Fit(data, options, new FitContext()).Chain.Stages
        );

        // The excess kurtosis of a sine is −1.5.
        Assert.Equal(-1.5, sources.Chunk(3).Select(sample => (double)sample[0]).PopulationKurtosis(), 0.2);
    }

    // Trials of 4 s on three channels.
    // Under drift, each channel's gain wanders with a period of its own, of a few blocks.
    private static MemoryRecording Noise(int[] labels, bool drift, int seed)
    {
        float[] samples = TestSignals.Noise((labels.Length + 1) * 4 * RateHz, 3, seed);
        for (int i = 0; drift && i < samples.Length; i++)
        {
            samples[i] *= (float)Math.Exp(0.4 * double.SinPi(2.0 * (i / 3) / RateHz / (110 + (70 * (i % 3)))));
        }

        return new MemoryRecording(
            "noise",
            SignalInfo.Eeg(RateHz, "C3", "Cz", "C4"),
            samples,
            [.. labels.Select((label, trial) => new Marker((2 + (4 * trial)) * RateHz, Hands[label].Cue))]
        );
    }
}
