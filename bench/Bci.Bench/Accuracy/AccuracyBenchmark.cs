using Bci.Calibration;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Runtime;

namespace Bci.Bench.Accuracy;

/// <summary>Mean accuracy over people, through the exported model and the live decoder.</summary>
/// <remarks>
/// Arguments: the data folder; physionet or graz; a pipeline; and any of: cv (cross-validate, for the verdict and the
/// threshold), no-rest, false=N (a minute), trials=N, shuffled, artifacts, pool (other people too), others (other people only), channels=A,B.
/// </remarks>
internal static class AccuracyBenchmark
{
    public static object Run(string[] args)
    {
        Split[] splits = args[1] == "graz" ? Split.Graz(args[0]) : Split.PhysioNet(args[0]);
        string[] flags = args[3..];
        string? Value(string name) =>
            Array.Find(flags, flag => flag.StartsWith(name + "=", StringComparison.Ordinal))?[(name.Length + 1)..];
        var random = new Random(1);
        Dictionary<string, CalibrationResult> fromOthers = [];
        var results = splits
            .Select(split =>
            {
                split = Value("trials") is { } count ? Conditions.FirstTrials(split, int.Parse(count, null)) : split;
                split = flags.Contains("shuffled") ? Conditions.Shuffled(split, random) : split;
                split = flags.Contains("artifacts") ? Conditions.WithArtifacts(split, random) : split;
                var options = new CalibrationOptions(split.Classes)
                {
                    Pipeline = args[2],
                    RestCue = flags.Contains("no-rest") ? null : split.RestCue,
                    CrossValidate = flags.Contains("cv"),

                    // Without cross-validation there is no fitted threshold, and a low one would pause adaptation as if commands were held.
                    Threshold = flags.Contains("cv") ? null : 0.99999,
                    FalseActivationsPerMinute = double.Parse(Value("false") ?? "2", null),
                    Channels = Value("channels")?.Split(','),
                    Pool = flags.Contains("pool") || flags.Contains("others") ? Open(split.Others) : [],
                };
                string person = string.Concat(split.Others.Select(take => take.Name));
                CalibrationResult calibrated = fromOthers.GetValueOrDefault(person)
                    ?? Calibrator.Calibrate(flags.Contains("others") ? [] : Open(split.Train), options);
                fromOthers = flags.Contains("others") ? new() { [person] = calibrated } : [];
                using Model model = Model.FromBytes(calibrated.ModelBytes.ToArray());
                return (
                    Verdict: model.Description.Calibration,
                    Scores: Evaluator.Evaluate(
                        Open(split.Test),
                        model.Description,
                        model.CreateClassifier(),
                        restCue: split.RestCue
                    ),
                    split.Test[^1].Name
                );
            })
            .ToArray();

        double? Mean(Func<Scorecard, double?> figure) => results.Average(result => figure(result.Scores));
        return new
        {
            Accuracy = Mean(scores => scores.Accuracy),
            LastRunAccuracy = results
                .Where(result => result.Name.Contains("R12", StringComparison.Ordinal))
                .Average(result => (double?)result.Scores.Accuracy),
            Reported = results.Average(result => result.Verdict?.Accuracy),
            Usable = results.Average(result =>
                result.Verdict is { } verdict
                    ? verdict.Usable
                        ? 1
                        : 0
                    : (double?)null
            ),
            HitRate = Mean(scores => scores.HitRate),
            WrongCommandRate = Mean(scores => scores.WrongCommandRate),
            SecondsToDecision = Mean(scores => scores.SecondsToDecision),
            FalseActivationsPerMinute = Mean(scores => scores.FalseActivationsPerMinute),
            PerSplit = results.Select(result => Math.Round(result.Scores.Accuracy, 3)),
        };
    }

    private static IRecording[] Open(Take[] takes) => Array.ConvertAll(takes, take => take.Open());
}
