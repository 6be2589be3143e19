using Bci.Calibration;
using Bci.Calibration.Auto;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Runtime;

namespace Bci.Bench.Accuracy;

/// <summary>Mean accuracy and commands over people, through the exported model and the live decoder.</summary>
/// <remarks>
/// Arguments: the data folder; physionet, graz or peterson; a pipeline; and any of these flags.
/// cv: cross-validate, for the verdict and the thresholds. development: the splits that settings are chosen on.
/// last: each person's last split only. no-rest. no-population. false=N (a minute). trials=N (a class). shuffled.
/// artifacts. pool: other people too. others: other people only. start: the population prior only.
/// channels=A,B. thinned: learn from as few windows as a long calibration does.
/// window=SECONDS. smoothing=SECONDS: in the test only, so the thresholds do not fit it.
/// </remarks>
internal static class AccuracyBenchmark
{
    // Without cross-validation no threshold is fitted, and a low one would pause adaptation as if commands were held.
    public const double NeverActive = 0.99999;

    public static object Run(string[] args)
    {
        var flags = new Flags(args[3..]);
        Split[] splits = DataSet.Named(args[1]).Splits(args[0], flags.Has("development"));
        if (flags.Has("last"))
        {
            splits = [.. splits.GroupBy(split => split.Others).Select(ofPerson => ofPerson.Last())];
        }

        var random = new Random(1);
        Dictionary<Take[], byte[]> fromOthers = [];
        List<Outcome> outcomes = [];
        foreach (Split whole in splits)
        {
            Split split = UnderConditions(whole, flags, random);
            if (!fromOthers.TryGetValue(split.Others, out byte[]? model))
            {
                model = Calibrate(split, args[2], flags);
            }

            if (flags.Has("others"))
            {
                fromOthers[split.Others] = model;
            }

            outcomes.Add(Score(model, split, cued: flags.Has("cv"), flags.Number("smoothing")));
        }

        return Summarise(outcomes);
    }

    private static Split UnderConditions(Split split, Flags flags, Random random)
    {
        if (flags.Value("trials") is { } count)
        {
            split = Conditions.FirstTrials(split, int.Parse(count, null));
        }

        split = flags.Has("shuffled") ? Conditions.Shuffled(split, random) : split;
        return flags.Has("artifacts") ? Conditions.WithArtifacts(split, random) : split;
    }

    private static byte[] Calibrate(Split split, string pipeline, Flags flags)
    {
        var options = new CalibrationOptions(split.Classes)
        {
            Pipeline = pipeline,
            RestCue = flags.Has("no-rest") ? null : split.RestCue,
            CrossValidate = flags.Has("cv"),
            Survey = false,
            Threshold = flags.Has("cv") ? null : NeverActive,
            FalseActivationsPerMinute = flags.Number("false") ?? 2,
            Channels = flags.Value("channels")?.Split(','),
            Pool = flags.Has("pool") || flags.Has("others") ? Take.Open(split.Others) : [],
            WindowSeconds = flags.Number("window"),
            ThinsWindows = flags.Has("thinned"),
            UsePopulation = !flags.Has("no-population"),
        };
        if (flags.Has("start"))
        {
            Fingerprint own = FingerprintReader.Read(split.Train[0].Open(), default);
            return StartModel.For(options with { LeftOut = [own] }, split.Train[0].Signal)!;
        }

        return Calibrator.Calibrate(flags.Has("others") ? [] : Take.Open(split.Train), options).ModelBytes.ToArray();
    }

    private static Outcome Score(byte[] bytes, Split split, bool cued, double? smoothingSeconds)
    {
        using Model model = Model.FromBytes(bytes);
        Scorecard? cuedCard = cued ? Evaluate(new Tuning { Control = ControlMode.Cued }) : null;
        return new Outcome(model.Description, Evaluate(Tuning.None), cuedCard, split.Test[^1].Name);

        Scorecard Evaluate(Tuning tuning)
        {
            tuning = tuning with { SmoothingSeconds = smoothingSeconds };
            IRecording[] test = Take.Open(split.Test);
            IClassifier classifier = model.CreateClassifier();
            return Evaluator.Evaluate(test, model.Description, classifier, tuning, null, split.RestCue, [], new());
        }
    }

    private static object Summarise(List<Outcome> outcomes)
    {
        List<Outcome> lastRuns = outcomes.FindAll(outcome => outcome.Tested.Contains("R12", StringComparison.Ordinal));
        return new
        {
            Accuracy = Mean(outcome => outcome.SelfPaced.Accuracy),
            WindowAccuracy = Mean(outcome => outcome.SelfPaced.WindowAccuracy),
            Auc = Mean(outcome => outcome.SelfPaced.Auc),
            LastRunAccuracy = lastRuns.Average(outcome => (double?)outcome.SelfPaced.Accuracy),
            Reported = Mean(outcome => outcome.Model.Calibration?.Accuracy),
            Usable = Mean(outcome => outcome.Model.Calibration is { } verdict ? Convert.ToInt32(verdict.Usable) : null),
            HitRate = Mean(outcome => outcome.SelfPaced.HitRate),
            ReportedHitRate = Mean(outcome => outcome.AtTwoAMinute?.HitRate),
            WrongCommandRate = Mean(outcome => outcome.SelfPaced.WrongCommandRate),
            RestTrialCommandRate = Mean(outcome => outcome.SelfPaced.RestTrialCommandRate),
            SecondsToDecision = Mean(outcome => outcome.SelfPaced.SecondsToDecision),
            FalseActivationsPerMinute = Mean(outcome => outcome.SelfPaced.FalseActivationsPerMinute),
            ReportedFalseActivationsPerMinute = Mean(outcome => outcome.AtTwoAMinute?.FalseActivationsPerMinute),
            CuedHitRate = Mean(outcome => outcome.Cued?.HitRate),
            CuedSeconds = Mean(outcome => outcome.Cued?.Trials.Average(trial => trial.SecondsToCommand)),
            SmoothingSeconds = outcomes.Select(outcome => outcome.Model.Decision.SmoothingSeconds),
            PerSplit = outcomes.Select(outcome => Math.Round(outcome.SelfPaced.Accuracy, 3)),
        };

        double? Mean(Func<Outcome, double?> figure)
        {
            double? mean = outcomes.Average(figure);
            return mean is { } known && double.IsFinite(known) ? Math.Round(known, 4) : null;
        }
    }

    private sealed record Outcome(ModelDescription Model, Scorecard SelfPaced, Scorecard? Cued, string Tested)
    {
        public OperatingPoint? AtTwoAMinute => Model.Decision.Curve?.FirstOrDefault(point => point.Allowed == 2);
    }
}
