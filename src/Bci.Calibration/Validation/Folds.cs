using Bci.Calibration.Training;
using Bci.Core.Scoring;

namespace Bci.Calibration.Validation;

/// <summary>Cuts the trials into stretches of time. A trial stays whole, and its close neighbours mostly stay with it.</summary>
internal static class Folds
{
    // Random orders give blocks of two trials on average.
    private const double LongestRandomBlock = 4;
    private const int FewestToTrainOn = 3;

    /// <summary>One training set a fold, each holding out its own trials.</summary>
    public static TrainingSet[] Split(TrainingSet data, int count)
    {
        RunTrial[] scored = Scored(data);
        count = Math.Min(count, scored.Length);

        // Under slow drift, a block's neighbours give away its label, so a block of one class is never cut.
        RunTrial[][] units = ComeInBlocks(scored) ? Blocks(scored) : [.. scored.Select(trial => new[] { trial })];
        RunTrial[][] folds = Cut(units, count);
        if (
            !folds.All(fold =>
                Enumerable
                    .Range(0, data.Classes.Count)
                    .All(label => scored.Except(fold).Count(trial => trial.Label == label) >= FewestToTrainOn)
            )
        )
        {
            RunTrial[][][] byClass =
            [
                .. scored
                    .GroupBy(trial => trial.Label)
                    .Select(ofClass => Cut([.. ofClass.Select(trial => new[] { trial })], count)),
            ];
            folds =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(fold => byClass.SelectMany(cuts => cuts.ElementAtOrDefault(fold) ?? []).ToArray())
                    .Where(fold => fold.Length > 0),
            ];
        }

        // Rest goes with the trial before it, and the rest of a run without trials is dealt out in turn.
        Dictionary<RunTrial, int> foldOf = folds
            .SelectMany((fold, f) => fold.Select(trial => (trial, f)))
            .ToDictionary();
        ILookup<int, (int, RestPeriod)> rests = data
            .Runs.SelectMany(
                (run, r) =>
                    run.Schedule.Rests.Select(
                        (rest, i) =>
                            (
                                Period: (r, rest),
                                Fold: run.Schedule.Trials is [var first, ..]
                                    ? foldOf.GetValueOrDefault(
                                        new RunTrial(
                                            r,
                                            run.Schedule.Trials.LastOrDefault(trial => trial.Sample < rest.Start)
                                                ?? first
                                        ),
                                        -1
                                    )
                                : run.Pooled ? -1
                                : i % folds.Length
                            )
                    )
            )
            .ToLookup(rest => rest.Fold, rest => rest.Period);
        return
        [
            .. folds.Select(
                (fold, f) =>
                    data with
                    {
                        HeldOut = fold,
                        HeldOutRests = [.. rests[f]],
                        Trials = [.. data.Trials.Where(trial => !fold.Any(held => Overlap(data, trial, held)))],
                    }
            ),
        ];
    }

    /// <summary>How many independent guesses the trials amount to: one a block where the classes come in long blocks.</summary>
    public static int IndependentTrials(TrainingSet data) =>
        Scored(data) is var scored && ComeInBlocks(scored) ? Blocks(scored).Length : scored.Length;

    public static RunTrial[] Scored(TrainingSet data) => [.. data.Trials.Where(trial => data.IsOwn(trial.Run))];

    private static bool ComeInBlocks(RunTrial[] trials) => trials.Length > LongestRandomBlock * Blocks(trials).Length;

    private static RunTrial[][] Blocks(RunTrial[] trials)
    {
        int[] starts =
        [
            .. Enumerable.Range(0, trials.Length).Where(i => i == 0 || trials[i].Label != trials[i - 1].Label),
            trials.Length,
        ];
        return [.. starts.Zip(starts.Skip(1), (start, end) => trials[start..end])];
    }

    private static RunTrial[][] Cut(RunTrial[][] units, int count) =>
        [
            .. units
                .Index()
                .GroupBy(unit => unit.Index * count / units.Length)
                .Select(fold => fold.SelectMany(unit => unit.Item).ToArray()),
        ];

    private static bool Overlap(TrainingSet data, RunTrial a, RunTrial b) =>
        a.Run == b.Run
        && Math.Abs(a.Trial.Sample - b.Trial.Sample)
            < (Trial.EndSeconds - Trial.StartSeconds) * data.Runs[a.Run].Schedule.SampleRateHz;
}
