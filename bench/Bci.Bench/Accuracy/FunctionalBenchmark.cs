using Bci.Calibration;
using Bci.Calibration.Functional;
using Bci.Core;

namespace Bci.Bench.Accuracy;

/// <summary>Whether an offline functional method helps the decoder, on the splits of the accuracy benchmark.</summary>
/// <remarks>
/// Arguments: the data folder; physionet or graz; and then methods. none, shortlist, outliers, fica and picard change
/// what <c>auto</c>
/// is trained on, and the test recordings stay raw, as they are live. contrast scores whole trials itself. count-24 and
/// count-auto set the components of fastica+psd+lr. Any name with a "+" is a pipeline.
/// </remarks>
internal static class FunctionalBenchmark
{
    public static object Run(string[] args)
    {
        // One split a person keeps this short: the last run, or the last two days, are held out.
        Split[] splits =
            args[1] == "graz"
                ? Split.Graz(args[0])
                :
                [
                    .. Split
                        .PhysioNet(args[0])
                        .Where(split => split.Test[0].Name.Contains("R12", StringComparison.Ordinal)),
                ];
        return args[2..]
            .ToDictionary(
                method => method,
                method =>
                {
                    double[] scores =
                    [
                        .. splits.Select(split => method == "contrast" ? Contrast(split) : Decode(split, method)),
                    ];
                    Console.Error.WriteLine($"{method}: {scores.Average():F3}");
                    return new
                    {
                        Accuracy = scores.Average(),
                        PerPerson = scores.Select(score => Math.Round(score, 3)),
                    };
                }
            );
    }

    private static double Contrast(Split split)
    {
        var options = new ThreeStageOptions(split.Classes);
        BandCurves Curves(Take[] takes) =>
            BandCurves.Of(takes.Select(take => LoadedRecording.Read(take.Open(), default)), options, [], default);
        BandCurves all = Curves([.. split.Train, .. split.Test]);
        int trained = Curves(split.Train).Labels.Length;
        int[] test = [.. Enumerable.Range(trained, all.Labels.Length - trained)];
        return new ThreeStageModel(all, [.. Enumerable.Range(0, trained)], options, seed: 0)
            .Predict(test)
            .Zip(test, (logit, trial) => logit > 0 == (all.Labels[trial] == 1) ? 1.0 : 0)
            .Average();
    }

    private static double Decode(Split split, string method)
    {
        IRecording[] train =
        [
            .. split.Train.Select(take =>
                method switch
                {
                    "fica" or "picard" => Cleaner
                        .Clean(
                            take.Open(),
                            new CleanOptions { Method = method, Components = method == "fica" ? null : 24 }
                        )
                        .Recording,
                    "outliers" => WithoutOutlyingTrials(take, split.Classes),
                    _ => take.Open(),
                }
            ),
        ];
        IReadOnlyList<string>? channels =
            method == "shortlist"
                ? ThreeStageClassifier
                    .Analyse(
                        [.. split.Train.Select(take => take.Open())],
                        new(split.Classes) { Folds = 2, Repeats = 1 }
                    )
                    .Shortlist(8)
                : null;
        string pipeline = method switch
        {
            "none" or "shortlist" or "outliers" or "fica" or "picard" => "auto",
            "count-24" or "count-auto" => "fastica+psd+lr",
            _ => method,
        };
        CalibrationResult model = Calibrator.Calibrate(
            train,
            new(split.Classes)
            {
                Pipeline = pipeline,
                Channels = channels,
                Components = method == "count-auto" ? null : 24,
                CrossValidate = false,
            }
        );
        return Evaluator
            .Evaluate([.. split.Test.Select(take => take.Open())], model.Description, model.Classifier)
            .Accuracy;
    }

    private static IRecording WithoutOutlyingTrials(Take take, ClassCue[] classes)
    {
        HashSet<long> flagged =
        [
            .. Outliers
                .Find(take.Open(), new OutlierOptions(Classes: classes))
                .Trials.Where(trial => trial.Flagged)
                .Select(trial => (long)Math.Round(trial.Seconds * take.Signal.SampleRateHz)),
        ];
        return (
            take with
            {
                Markers = [.. take.Markers.Where(marker => marker.IsGap || !flagged.Contains(marker.Sample))],
            }
        ).Open();
    }
}
