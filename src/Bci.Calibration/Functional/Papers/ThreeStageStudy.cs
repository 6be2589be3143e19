using Bci.Core;

namespace Bci.Calibration.Functional;

/// <summary>
/// Yi §2.3: class 2 adds an 8 Hz wave to channels 3, 5 and 12 from 1 to 2 s.
/// Ours are the noise, the rate and the 24 trials a class.
/// </summary>
internal static class ThreeStageStudy
{
    private const int Trials = 48;
    private const int TrialSamples = 707;
    private const double RateHz = 125;

    public static string[] Planted { get; } = ["E3", "E5", "E12"];

    public static ThreeStageOptions Options { get; } =
        new([new("1", "1"), new("2", "2")])
        {
            Bands = [(0.5, 4), (4, 8), (8, 12), (12, 28)],
            Seconds = (0, TrialSamples / RateHz),
            AverageReference = false,
            Folds = 4,
            Repeats = 1,
        };

    /// <summary>The trials lie end to end, with a gap between each and the next.</summary>
    public static MemoryRecording Record(int seed, int channels = 64)
    {
        var random = new Random(seed);
        float[] samples = new float[Trials * TrialSamples * channels];
        for (int sample = 0; sample < Trials * TrialSamples; sample++)
        {
            double t = sample % TrialSamples / RateHz;
            double common = (4 * double.SinPi(4 * t)) + (5 * double.SinPi(8 * t));
            double burst = sample / TrialSamples % 2 == 1 && t is >= 1 and <= 2 ? 3 * double.CosPi(16 * t) : 0;
            for (int channel = 1; channel <= channels; channel++)
            {
                samples[(sample * channels) + channel - 1] = (float)(
                    common + (channel is 3 or 5 or 12 ? burst : 0) + random.Noise()
                );
            }
        }

        Marker[] markers =
        [
            .. Enumerable
                .Range(0, Trials)
                .SelectMany(trial =>
                    new Marker[]
                    {
                        new(trial * TrialSamples, Marker.GapLabel),
                        new(trial * TrialSamples, $"{1 + (trial % 2)}"),
                    }
                ),
        ];
        return new MemoryRecording(
            "simulation",
            SignalInfo.Eeg(RateHz, Enumerable.Range(1, channels).Select(channel => $"E{channel}")),
            samples,
            markers
        );
    }

    /// <summary>
    /// The mean AUC under shuffled labels.
    /// Selection is uncorrected, since an empty model could show no leak.
    /// </summary>
    /// <param name="leak">Selects the curves on all trials before the split, as §2.4 does.</param>
    public static double Shuffled(BandCurves data, int shuffles, bool leak, FitContext context) =>
        Simulated
            .Runs(shuffles, context, seed =>
            {
                BandCurves shuffled = data with { Labels = [.. data.Labels] };
                new Random(seed).Shuffle(shuffled.Labels);
                var tests = new CurveTests(shuffled.Labels, 0, seed);
                shuffled = leak
                    ? shuffled with
                    {
                        Features = [.. data.Features.Where(feature => tests.Gpf(feature.Curves).P <= Options.Alpha)],
                    }
                    : shuffled;
                return ThreeStageClassifier
                    .CrossValidate(
                        shuffled,
                        Options with
                        {
                            Correct = false,
                            PenaltyShare = 0.2,
                            Alpha = leak ? 1 : Options.Alpha,
                        },
                        new FitContext(seed)
                    )
                    .Auc;
            })
            .Average();

    public static Reproduction Simulate(int runs, FitContext context)
    {
        ThreeStageResult result = ThreeStageClassifier.Analyse(
            [Record(context.Seed)],
            Options,
            context with
            {
                Progress = null,
            }
        );
        (CurveTest Test, GroupPenalty Penalty, string Paper)[] models =
        [
            (CurveTest.Gpf, GroupPenalty.Lasso, "0.68"),
            (CurveTest.Itp, GroupPenalty.Lasso, "0.68"),
            (CurveTest.T, GroupPenalty.Lasso, "0.67"),
            (CurveTest.Gpf, GroupPenalty.Lars, "0.57"),
            (CurveTest.Gpf, GroupPenalty.Scad, "0.56"),
        ];
        double Auc(CurveTest test, GroupPenalty penalty) =>
            ThreeStageClassifier
                .CrossValidate(
                    result.Data,
                    Options with
                    {
                        Test = test,
                        Penalty = penalty,
                    },
                    context with
                    {
                        Progress = null,
                    }
                )
                .Auc;
        CurveFinding mu = result.Curves.First(curve => curve.Channel == Planted[0] && curve.Band.LowHz == 8);
        double[] Mean(int label) =>
            mu
                .Source.Curves.Rows([.. Enumerable.Range(0, Trials).Where(trial => result.Data.Labels[trial] == label)])
                .MeanRow();
        return new Reproduction(
            "The three-stage classifier (Yi ch. 2)",
            $"48 trials of 64 channels, 4 folds, {runs} shuffles of the labels. "
                + "The paper's AUCs are from real data, with selection before the split.",
            [
                new("planted channels among the first three", result.Shortlist(3).Intersect(Planted).Count()),
                new(
                    "first second that the t-test marks at 8-12 Hz",
                    mu.Moments.Select(moment => moment.From).DefaultIfEmpty(double.NaN).Min(),
                    "planted from 1"
                ),
                new("last second", mu.Moments.Select(moment => moment.To).DefaultIfEmpty(double.NaN).Max(), "to 2"),
                .. models.Select(model => new Figure(
                    $"held-out AUC, {$"{model.Test} and {model.Penalty}".ToLowerInvariant()}",
                    Auc(model.Test, model.Penalty),
                    $"{model.Paper} on real data"
                )),
                new(
                    "AUC on shuffled labels, selection inside the folds",
                    Shuffled(result.Data, runs, leak: false, context)
                ),
                new(
                    "AUC on shuffled labels, selection before the split",
                    Shuffled(result.Data, runs, leak: true, context)
                ),
            ],
            [
                new(
                    "Channel 3, 8 to 12 Hz",
                    "Seconds",
                    "Log power",
                    [
                        ("class 1", result.Data.Basis.Positions, Mean(0)),
                        ("class 2", result.Data.Basis.Positions, Mean(1)),
                    ]
                ),
            ]
        );
    }
}
