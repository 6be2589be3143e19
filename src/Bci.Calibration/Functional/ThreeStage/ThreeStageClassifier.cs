using Bci.Calibration.Fitting;
using Bci.Calibration.Training;
using Bci.Core;

namespace Bci.Calibration.Functional;

/// <summary>How one channel's power in one band differs between the classes, on all trials.</summary>
/// <param name="MeanF">The pointwise F statistic, averaged over the trial.</param>
/// <param name="Weight">The length of its weights in the classifier; 0 if the test or the penalty dropped it.</param>
/// <param name="Moments">
/// The seconds after the cue at which the functional t-test finds a difference;
/// sought only where the curve passed.
/// </param>
public sealed record CurveFinding(
    string Channel,
    (double LowHz, double HighHz) Band,
    double P,
    double AdjustedP,
    bool Passed,
    double MeanF,
    double Weight,
    IReadOnlyList<(double From, double To)> Moments
)
{
    internal BandCurve Source { get; init; } = null!;
}

/// <param name="Auc">The mean over the held-out folds, as is <paramref name="Accuracy"/>.</param>
/// <param name="Curves">The most telling first.</param>
public sealed record ThreeStageResult(
    int Trials,
    double Auc,
    double Accuracy,
    double Chance,
    IReadOnlyList<CurveFinding> Curves,
    IReadOnlyList<string> Warnings
)
{
    internal BandCurves Data { get; init; } = null!;

    /// <summary>The electrodes with the most telling curves, best first.</summary>
    public IReadOnlyList<string> Shortlist(int count) =>
        [.. Curves.Select(curve => curve.Channel).Distinct().Take(count)];
}

/// <summary>
/// Says which channels, bands and moments tell two tasks apart, and how well (Yi ch. 2).
/// It decides once per finished trial.
/// </summary>
public static class ThreeStageClassifier
{
    /// <exception cref="BadInputException">The options, cues or channels will not do.</exception>
    public static ThreeStageResult Analyse(
        IReadOnlyList<IRecording> recordings,
        ThreeStageOptions options,
        FitContext? context = null
    )
    {
        context ??= new FitContext();
        Check(recordings, options);
        List<string> warnings = [.. recordings.SelectMany(recording => recording.Warnings)];
        BandCurves data = BandCurves.Of(
            recordings.Select(recording => LoadedRecording.Read(recording, context.Cancellation)),
            options,
            warnings,
            context.Cancellation
        );
        (double auc, double accuracy) = CrossValidate(data, options, context);

        var model = new ThreeStageModel(data, [.. Enumerable.Range(0, data.Labels.Length)], options, context.Seed);
        var tests = new CurveTests(data.Labels, options.PermutationsFor(data.Features.Length), context.Seed);
        IEnumerable<CurveFinding> findings = data.Features.Select(
            (feature, f) =>
            {
                int group = Array.IndexOf(model.Kept, f);
                (double, double)[] moments =
                    group < 0
                        ? []
                        : [.. Moments(tests.PointwiseP(feature.Curves), data.Basis.Positions, options.Alpha)];
                return new CurveFinding(
                    feature.Channel,
                    feature.Band,
                    model.P[f],
                    model.AdjustedP[f],
                    group >= 0,
                    tests.Gpf(feature.Curves).MeanF,
                    group < 0 ? 0 : model.Fit.Size(group),
                    moments
                )
                {
                    Source = feature,
                };
            }
        );
        warnings.AddRange(Doubts(data, model, options));
        double chance = Validation.Chance.Level(data.Labels.Length, data.Labels, 2);
        return new ThreeStageResult(
            data.Labels.Length,
            auc,
            accuracy,
            chance,
            [.. findings.OrderBy(finding => finding.P).ThenByDescending(finding => finding.MeanF)],
            warnings
        )
        {
            Data = data,
        };
    }

    internal static (double Auc, double Accuracy) CrossValidate(
        BandCurves data,
        ThreeStageOptions options,
        FitContext context
    )
    {
        (int[] Train, int[] Test)[] folds =
        [
            .. Enumerable
                .Range(0, options.Repeats)
                .SelectMany(repeat => FoldCutter.Shuffled(data.Labels, options.Folds, context.Seed + repeat)),
        ];
        var scores = new (double Auc, int Right)[folds.Length];
        var progress = new SharedProgress(context.Progress, folds.Length);
        Cores.For(folds.Length, fold =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double[] logits = new ThreeStageModel(data, folds[fold].Train, options, context.Seed + fold).Predict(
                folds[fold].Test
            );
            int[] labels = [.. folds[fold].Test.Select(trial => data.Labels[trial])];
            scores[fold] = (
                Scores.Auc(logits, labels),
                logits.Where((logit, i) => logit > 0 == (labels[i] == 1)).Count()
            );
            progress.Part(fold).Report(1);
        });
        return (
            scores.Average(score => score.Auc),
            (double)scores.Sum(score => score.Right) / options.Repeats / data.Labels.Length
        );
    }

    internal static IEnumerable<(double From, double To)> Moments(double[] p, double[] seconds, double alpha)
    {
        bool Marked(int i) => i >= 0 && i < p.Length && p[i] <= alpha;
        return seconds
            .Where((_, i) => Marked(i) && !Marked(i - 1))
            .Zip(seconds.Where((_, i) => Marked(i) && !Marked(i + 1)));
    }

    private static IEnumerable<string> Doubts(BandCurves data, ThreeStageModel model, ThreeStageOptions options)
    {
        if (model.Kept.Length == 0)
        {
            yield return $"None of the {data.Features.Length} curves passes the test, so the model is the intercept alone and the shortlist may be chance. Record more trials, or test fewer --channels.";
        }

        int permutations = options.PermutationsFor(data.Features.Length);
        if (
            options is { Test: not CurveTest.Gpf, Correct: true }
            && data.Features.Length / options.Alpha is var needed
            && permutations + 1 < needed
        )
        {
            yield return $"With {permutations} permutations a curve can pass only together with {Math.Ceiling(needed / (permutations + 1)) - 1} more. A single one needs --permutations {needed:F0}.";
        }

        if (
            data.Labels.Length
            > 4 * (1 + data.Labels.Zip(data.Labels.Skip(1)).Count(pair => pair.First != pair.Second))
        )
        {
            yield return "The classes come in long blocks, so slow drift can pass for a difference between them, in the tests and in the score. Record them in random order.";
        }
    }

    private static void Check(IReadOnlyList<IRecording> recordings, ThreeStageOptions options)
    {
        string? fault =
            recordings.Count == 0 ? "There is no recording to analyse. Name at least one."
            : options.Classes.Count != 2
                ? $"The three-stage classifier compares exactly 2 classes, not {options.Classes.Count}. "
                    + "Name a pair, as in --classes left=T1,right=T2."
            : options.Seconds.To - options.Seconds.From is not (>= 0.5 and <= 30)
                ? $"A trial from {options.Seconds.From} to {options.Seconds.To} s is out of range. "
                    + "Choose one that lasts 0.5 to 30 s."
            : options.Alpha is not (> 0 and < 1)
                ? $"A level of {options.Alpha} is out of range. Choose one between 0 and 1; 0.05 is usual."
            : options.Permutations is < 19 or > 100_000
                ? $"{options.Permutations} permutations are out of range. Choose 19 to 100000."
            : options.Folds < 2 || options.Repeats is < 1 or > 1000 || options.Bands.Count == 0
                ? "Scoring needs at least 2 folds, 1 to 1000 repeats and 1 band."
            : null;
        if (fault is not null)
        {
            throw new BadInputException(fault);
        }

        WholeRecordings.RequireDistinct(recordings);
        Cues.RequireDistinct(options.Classes, restCue: null);
        Cues.RequirePresent(recordings, options.Classes.Select(c => c.Cue));
    }
}
