using Bci.Calibration.Fitting;
using Bci.Calibration.Pipelines;
using Bci.Core.Control;
using Bci.Core.Numerics;
using Bci.Core.Scoring;

namespace Bci.Calibration.Validation;

/// <summary>
/// Fits the controller to held-out windows, and scores it on windows that did not set its thresholds.
/// </summary>
internal sealed class ControlFit
{
    // The rates of false activations, a minute, at which a model stores its curve.
    private static readonly double[] CurveRates = [0.25, 0.5, 1, 2, 3, 5, 8, 12];

    private readonly int _classCount;
    private readonly CalibrationOptions _options;
    private readonly ThresholdFit _thresholds;

    private ControlFit(IReadOnlyList<HeldOutRun> runs, FittedPipeline fitted, CalibrationOptions options)
    {
        _options = options;
        _classCount = options.Classes.Count;
        DecisionSpec spec = fitted.Decision;
        if (fitted.MayShortenSmoothing)
        {
            spec = spec with { SmoothingSeconds = SmoothingFit.Seconds(runs, spec, _classCount) };
        }

        Sharpness = Validation.Sharpness.Fit(HeldOutEvidence.OfTrials(runs, spec, _classCount), _classCount);
        Runs = [.. runs.Select(run => run.Sharpened(Sharpness))];
        if (spec is { Baseline: { } baseline, RestClass: { } rest })
        {
            spec = spec with { Baseline = baseline with { Level = BaselineLevel(Runs, rest) } };
        }

        List<(int Label, double[][] Evidence)> trials = HeldOutEvidence.OfTrials(Runs, spec, _classCount);

        // What the smoothing has given up becomes a dwell, so the feedback is quicker and a command no easier.
        double dwellMs = Math.Round(1000 * (fitted.Decision.SmoothingSeconds - spec.SmoothingSeconds));
        spec = spec with { Timing = CommandTiming.Fitted with { DwellMs = dwellMs }, Spread = SpreadOf(trials) };
        bool hasRest = Runs.Any(run => run.Schedule.Rests.Count > 0);
        _thresholds = new ThresholdFit(
            hasRest ? Runs : SurrogateRest.From(Runs, trials, _classCount),
            spec,
            [.. Enumerable.Range(0, _classCount).Select(label => ThresholdFloor(trials, label))]
        );
        Spec = spec;
        Spec = SpecFor(fold: null);
    }

    /// <summary>The factor on the classifier's log-probabilities.</summary>
    public double Sharpness { get; }

    /// <summary>Sharpened.</summary>
    public IReadOnlyList<HeldOutRun> Runs { get; }

    /// <summary>With the thresholds that all held-out rest gives.</summary>
    public DecisionSpec Spec { get; }

    /// <param name="fitted">It has set the smoothing and the bias tracker.</param>
    public static ControlFit From(IReadOnlyList<FittedFold> folds, FittedPipeline fitted, CalibrationOptions options)
    {
        // The pause in adaptation depends on the thresholds, so they are fitted without it first.
        ControlFit open = OpenLoop(folds, fitted, options);
        HeldOutRun[] before = [.. folds.SelectMany(fold => fold.OpenLoop)];
        var after = new HeldOutRun[before.Length];
        Cores.For(after.Length, i => after[i] = folds[before[i].Fold].ClosedLoop(before[i], open.Spec, open.Sharpness));
        return after.SequenceEqual(before) ? open : new ControlFit(after, fitted, options);
    }

    /// <summary>Quicker, but without the pause in adaptation and the channel repair.</summary>
    public static ControlFit OpenLoop(
        IReadOnlyList<FittedFold> folds,
        FittedPipeline fitted,
        CalibrationOptions options
    ) => new([.. folds.SelectMany(fold => fold.OpenLoop)], fitted, options);

    /// <summary>Each fold is scored with the thresholds that the commands in the other folds give.</summary>
    public Scorecard Score(Tuning? tuning = null) =>
        HeldOutEvidence.Score(Runs, fold => SpecFor(fold), _classCount, tuning);

    public OperatingPoint[] Curve()
    {
        double asked = _options.FalseActivationsPerMinute;
        double[] rates = [.. CurveRates.Union([asked]).Order()];
        var points = new OperatingPoint[rates.Length];
        Cores.For(rates.Length, i => points[i] = PointAt(rates[i]));
        return points;
    }

    // A strong person's rest allows a threshold far below every trial. That wins no hit, and fails once rest drifts.
    private static double ThresholdFloor(List<(int Label, double[][] Evidence)> trials, int label)
    {
        const double ShareOfWeakTrial = 0.65;
        List<double> peaks = [];
        foreach ((_, double[][] decisions) in trials.Where(trial => trial.Label == label && trial.Evidence.Length > 0))
        {
            double[] probabilities = decisions.MaxBy(evidence => evidence[label])!.ToArray();
            Softmax.Apply<double>(probabilities, probabilities);
            peaks.Add(Odds.OverGuessing(Math.Clamp(probabilities[label], 1e-6, 1 - 1e-6), probabilities.Length));
        }

        peaks.Sort();
        double tenthPercentile = peaks.Count > 0 ? peaks[peaks.Count / 10] : 0;
        return ShareOfWeakTrial * tenthPercentile;
    }

    private static double BaselineLevel(IReadOnlyList<HeldOutRun> runs, int restClass)
    {
        IEnumerable<double[]> windows = runs.SelectMany(run => run.TrustedWindows())
            .Select(window => HeldOutEvidence.CentredLogs(window));
        return Baseline.Expectile([.. windows.Select(logs => logs[1 - restClass] - logs[restClass])]);
    }

    private static double SpreadOf(List<(int Label, double[][] Evidence)> trials)
    {
        IEnumerable<double[]> decisions = trials.SelectMany(trial => trial.Evidence);
        double meanSquare = decisions.SelectMany(evidence => evidence).DefaultIfEmpty().Average(value => value * value);
        return Math.Max(Math.Sqrt(meanSquare), 1e-6);
    }

    private DecisionSpec SpecFor(int? fold)
    {
        if (_options.Threshold is { } given)
        {
            return Spec with { Threshold = given };
        }

        return SpecAt(_options.FalseActivationsPerMinute, fold);
    }

    private DecisionSpec SpecAt(double perMinute, int? fold)
    {
        double[] thresholds = _thresholds.Thresholds(perMinute, fold);
        double usual = thresholds.Where((_, k) => k != Spec.RestClass).Average();
        return Spec with { Threshold = usual, Thresholds = thresholds };
    }

    private OperatingPoint PointAt(double perMinute)
    {
        Scorecard card = HeldOutEvidence.Score(Runs, fold => SpecAt(perMinute, fold), _classCount);
        double[] thresholds = _thresholds.Thresholds(perMinute);
        return new OperatingPoint(
            perMinute,
            thresholds,
            card.HitRate,
            card.WrongCommandRate,
            card.FalseActivationsPerMinute
        );
    }
}
