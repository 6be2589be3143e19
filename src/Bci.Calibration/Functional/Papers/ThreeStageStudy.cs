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
            bool isSecondClass = sample / TrialSamples % 2 == 1;
            double burst = isSecondClass && t is >= 1 and <= 2 ? 3 * double.CosPi(16 * t) : 0;
            for (int channel = 1; channel <= channels; channel++)
            {
                double planted = channel is 3 or 5 or 12 ? burst : 0;
                samples[(sample * channels) + channel - 1] = (float)(common + planted + random.Noise());
            }
        }

        List<Marker> markers = [];
        for (int trial = 0; trial < Trials; trial++)
        {
            markers.Add(new(trial * TrialSamples, Marker.GapLabel));
            markers.Add(new(trial * TrialSamples, $"{1 + (trial % 2)}"));
        }

        return new MemoryRecording(
            "simulation",
            SignalInfo.Eeg(RateHz, Enumerable.Range(1, channels).Select(channel => $"E{channel}")),
            samples,
            markers
        );
    }

    /// <summary>
    /// The mean AUC under shuffled labels. Selection is uncorrected, since an empty model could show no leak.
    /// </summary>
    /// <param name="leak">Selects the curves on all trials before the split, as §2.4 does.</param>
    public static double Shuffled(BandCurves data, int shuffles, bool leak, FitContext context) =>
        Simulated.Runs(shuffles, context, seed => ShuffledAuc(data, leak, seed)).Average();

    public static Reproduction Simulate(int runs, FitContext context)
    {
        FitContext quiet = context with { Progress = null };
        ThreeStageResult result = ThreeStageClassifier.Analyse([Record(context.Seed)], Options, quiet);
        BandCurves data = result.Data;
        CurveFinding mu = result.Curves.First(curve => curve.Channel == Planted[0] && curve.Band.LowHz == 8);
        double firstSecond = mu.Moments.Count > 0 ? mu.Moments[0].From : double.NaN;
        double lastSecond = mu.Moments.Count > 0 ? mu.Moments[^1].To : double.NaN;
        Figure[] figures =
        [
            new("planted channels among the first three", result.Shortlist(3).Intersect(Planted).Count()),
            new("first second that the t-test marks at 8-12 Hz", firstSecond, "planted from 1"),
            new("last second", lastSecond, "to 2"),
            .. HeldOutAucs(data, quiet),
            new("AUC on shuffled labels, selection inside the folds", Shuffled(data, runs, leak: false, context)),
            new("AUC on shuffled labels, selection before the split", Shuffled(data, runs, leak: true, context)),
        ];
        (string, double[], double[]) ClassMean(int label) =>
            ($"class {label + 1}", data.Basis.Positions, mu.Source.Curves.MeanRow(data.Labels, label));
        return new Reproduction(
            "The three-stage classifier (Yi ch. 2)",
            $"48 trials of 64 channels, 4 folds, {runs} shuffles of the labels. "
                + "The paper's AUCs are from real data, with selection before the split.",
            figures,
            [new("Channel 3, 8 to 12 Hz", "Seconds", "Log power", [ClassMean(0), ClassMean(1)])]
        );
    }

    private static double ShuffledAuc(BandCurves data, bool leak, int seed)
    {
        int[] labels = [.. data.Labels];
        new Random(seed).Shuffle(labels);
        BandCurves shuffled = data with { Labels = labels };
        ThreeStageOptions options = Options with { Correct = false, PenaltyShare = 0.2 };
        if (leak)
        {
            var tests = new CurveTests(labels, permutations: 0, seed);
            BandCurve[] selected = Array.FindAll(data.Features, feature =>
                tests.Gpf(feature.Curves).P <= Options.Alpha
            );
            shuffled = shuffled with { Features = selected };
            options = options with { Alpha = 1 };
        }

        return ThreeStageClassifier.CrossValidate(shuffled, options, new FitContext(seed)).Auc;
    }

    private static IEnumerable<Figure> HeldOutAucs(BandCurves data, FitContext context)
    {
        (CurveTest Test, GroupPenalty Penalty, string Paper)[] models =
        [
            (CurveTest.Gpf, GroupPenalty.Lasso, "0.68"),
            (CurveTest.Itp, GroupPenalty.Lasso, "0.68"),
            (CurveTest.T, GroupPenalty.Lasso, "0.67"),
            (CurveTest.Gpf, GroupPenalty.Lars, "0.57"),
            (CurveTest.Gpf, GroupPenalty.Scad, "0.56"),
        ];
        foreach ((CurveTest test, GroupPenalty penalty, string paper) in models)
        {
            ThreeStageOptions options = Options with { Test = test, Penalty = penalty };
            double auc = ThreeStageClassifier.CrossValidate(data, options, context).Auc;
            string name = $"{test} and {penalty}".ToLowerInvariant();
            yield return new Figure($"held-out AUC, {name}", auc, $"{paper} on real data");
        }
    }
}
