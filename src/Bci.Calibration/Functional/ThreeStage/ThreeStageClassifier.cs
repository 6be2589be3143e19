using Bci.Calibration.Fitting;
using Bci.Calibration.Training;
using Bci.Core;

namespace Bci.Calibration.Functional;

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
            recordings.Select(recording => LoadedRecording.Spool(recording, context.Cancellation)),
            options,
            warnings,
            context.Cancellation
        );
        (double auc, double accuracy) = CrossValidate(data, options, context);

        var model = new ThreeStageModel(data, [.. Enumerable.Range(0, data.Labels.Length)], options, context.Seed);
        var tests = new CurveTests(data.Labels, options.PermutationsFor(data.Features.Length), context.Seed);
        IEnumerable<CurveFinding> findings = Enumerable
            .Range(0, data.Features.Length)
            .Select(feature => Describe(data, feature, model, tests, options.Alpha));
        warnings.AddRange(Warnings(data, model, options));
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
            (int[] train, int[] test) = folds[fold];
            var model = new ThreeStageModel(data, train, options, context.Seed + fold);
            double[] logits = model.Predict(test);
            int[] labels = [.. test.Select(trial => data.Labels[trial])];
            IEnumerable<int> predicted = logits.Select(logit => logit > 0 ? 1 : 0);
            int right = predicted.Zip(labels).Count(pair => pair.First == pair.Second);
            scores[fold] = (Scores.Auc(logits, labels), right);
            progress.Part(fold).Report(1);
        });
        return (
            scores.Average(score => score.Auc),
            (double)scores.Sum(score => score.Right) / options.Repeats / data.Labels.Length
        );
    }

    /// <summary>The first and last second of each run of significant times.</summary>
    internal static IEnumerable<(double From, double To)> Moments(double[] p, double[] seconds, double alpha)
    {
        bool Marked(int i) => i >= 0 && i < p.Length && p[i] <= alpha;
        return seconds
            .Where((_, i) => Marked(i) && !Marked(i - 1))
            .Zip(seconds.Where((_, i) => Marked(i) && !Marked(i + 1)));
    }

    private static CurveFinding Describe(
        BandCurves data,
        int feature,
        ThreeStageModel model,
        CurveTests tests,
        double alpha
    )
    {
        BandCurve curve = data.Features[feature];
        int group = Array.IndexOf(model.Kept, feature);
        bool passed = group >= 0;
        (double, double)[] moments = passed
            ? [.. Moments(tests.PointwiseP(curve.Curves), data.Basis.Positions, alpha)]
            : [];
        double weight = passed ? model.Fit.Size(group) : 0;
        return new CurveFinding(
            curve.Channel,
            curve.Band,
            model.P[feature],
            model.AdjustedP[feature],
            passed,
            tests.Gpf(curve.Curves).MeanF,
            weight,
            moments
        )
        {
            Source = curve,
        };
    }

    private static List<string> Warnings(BandCurves data, ThreeStageModel model, ThreeStageOptions options)
    {
        List<string> warnings = [];
        if (model.Kept.Length == 0)
        {
            warnings.Add(
                $"None of the {data.Features.Length} curves passes the test, "
                    + "so the model is the intercept alone and the shortlist may be chance. "
                    + "Record more trials, or test fewer --channels."
            );
        }

        int permutations = options.PermutationsFor(data.Features.Length);
        double needed = data.Features.Length / options.Alpha;
        if (options.CorrectsPermutationTest && permutations + 1 < needed)
        {
            double others = Math.Ceiling(needed / (permutations + 1)) - 1;
            warnings.Add(
                $"With {permutations} permutations a curve can pass only together with {others} more. "
                    + $"A single one needs --permutations {needed:F0}."
            );
        }

        int blocks = 1 + data.Labels.Zip(data.Labels.Skip(1)).Count(pair => pair.First != pair.Second);
        if (data.Labels.Length > 4 * blocks)
        {
            warnings.Add(
                "The classes come in long blocks, so slow drift can pass for a difference between them, "
                    + "in the tests and in the score. Record them in random order."
            );
        }

        return warnings;
    }

    private static void Check(IReadOnlyList<IRecording> recordings, ThreeStageOptions options)
    {
        if (recordings.Count == 0)
        {
            throw new BadInputException("There is no recording to analyse. Name at least one.");
        }

        if (options.Classes.Count != 2)
        {
            throw new BadInputException(
                $"The three-stage classifier compares exactly 2 classes, not {options.Classes.Count}. "
                    + "Name a pair, as in --classes left=T1,right=T2."
            );
        }

        if (options.Seconds.To - options.Seconds.From is not (>= 0.5 and <= 30))
        {
            throw new BadInputException(
                $"A trial from {options.Seconds.From} to {options.Seconds.To} s is out of range. "
                    + "Choose one that lasts 0.5 to 30 s."
            );
        }

        if (options.Alpha is not (> 0 and < 1))
        {
            throw new BadInputException(
                $"A level of {options.Alpha} is out of range. Choose one between 0 and 1; 0.05 is usual."
            );
        }

        if (options.Permutations is < 19 or > 100_000)
        {
            throw new BadInputException($"{options.Permutations} permutations are out of range. Choose 19 to 100000.");
        }

        if (options.Folds < 2 || options.Repeats is < 1 or > 1000 || options.Bands.Count == 0)
        {
            throw new BadInputException("Scoring needs at least 2 folds, 1 to 1000 repeats and 1 band.");
        }

        WholeRecordings.RequireDistinct(recordings);
        Cues.RequireSeveral(options.Classes);
        Cues.RequireDistinct(options.Classes, restCue: null);
        Cues.RequirePresent(recordings, options.Classes.SelectMany(c => c.AllCues()));
    }
}
