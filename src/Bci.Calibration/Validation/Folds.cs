using Bci.Calibration.Fitting;
using Bci.Calibration.Training;
using Bci.Core.Scoring;

namespace Bci.Calibration.Validation;

/// <summary>The folds of cross-validation: stretches of time, so that neighbours mostly share a fold.</summary>
internal static class Folds
{
    // In random order, a block of trials of one class is two trials long on average.
    private const double LongestRandomBlock = 4;
    private const int FewestToTrainOn = 3;
    private const int NoFold = -1;

    /// <summary>One training set a fold, each holding out its own trials and rest periods.</summary>
    public static TrainingSet[] Split(TrainingSet data, int count)
    {
        RunTrial[] scored = Scored(data);
        RunTrial[][] folds = CutByTime(scored, count);
        if (!folds.All(fold => LeavesEnoughToTrainOn(scored, fold, data.Classes.Count)))
        {
            folds = CutPerClass(scored, count);
        }

        ILookup<int, (int Run, RestPeriod Period)> rests = RestsByFold(data, folds);
        var sets = new TrainingSet[folds.Length];
        for (int fold = 0; fold < folds.Length; fold++)
        {
            RunTrial[] heldOut = folds[fold];
            sets[fold] = data with
            {
                HeldOut = heldOut,
                HeldOutRests = [.. rests[fold]],
                Trials = [.. data.Trials.Where(trial => !OverlapsAny(data, trial, heldOut))],
            };
        }

        return sets;
    }

    /// <summary>The number of trials, or of blocks where the classes come in long blocks.</summary>
    public static int IndependentTrials(TrainingSet data) => IndependentGroups(Scored(data)).Length;

    /// <summary>The cross-validated accuracy that noise exceeds with this probability.</summary>
    public static double ChanceLevel(TrainingSet data, double significance = 0.05)
    {
        int[] labels = [.. Scored(data).Select(trial => trial.Label)];
        return Chance.Level(
            IndependentTrials(data),
            labels,
            data.Classes.Count,
            Chance.ForCrossValidation(significance)
        );
    }

    /// <summary>The trials that count towards the accuracy: the person's own, without the pool.</summary>
    public static RunTrial[] Scored(TrainingSet data) => [.. data.Trials.Where(trial => data.IsOwn(trial.Run))];

    private static RunTrial[][] CutByTime(RunTrial[] trials, int count)
    {
        RunTrial[][] groups = IndependentGroups(trials);
        List<RunTrial[]> folds = [];
        foreach ((_, int[] test) in FoldCutter.Consecutive(groups.Length, count))
        {
            folds.Add([.. test.SelectMany(group => groups[group])]);
        }

        return [.. folds];
    }

    private static RunTrial[][] CutPerClass(RunTrial[] trials, int count)
    {
        int[] labels = [.. trials.Select(trial => trial.Label)];
        List<RunTrial[]> folds = [];
        foreach ((_, int[] test) in FoldCutter.ConsecutivePerClass(labels, count))
        {
            folds.Add([.. test.Select(trial => trials[trial])]);
        }

        return [.. folds];
    }

    // Under slow drift, the other trials of a long block give away a trial's label, so such a block stays together.
    private static RunTrial[][] IndependentGroups(RunTrial[] trials)
    {
        RunTrial[][] blocks = Blocks(trials);
        bool longBlocks = trials.Length > LongestRandomBlock * blocks.Length;
        return longBlocks ? blocks : [.. trials.Chunk(1)];
    }

    /// <summary>The sequences of consecutive trials of one class.</summary>
    private static RunTrial[][] Blocks(RunTrial[] trials)
    {
        List<RunTrial[]> blocks = [];
        int start = 0;
        for (int end = 1; end <= trials.Length; end++)
        {
            if (end == trials.Length || trials[end].Label != trials[start].Label)
            {
                blocks.Add(trials[start..end]);
                start = end;
            }
        }

        return [.. blocks];
    }

    private static bool LeavesEnoughToTrainOn(RunTrial[] trials, RunTrial[] heldOut, int classCount)
    {
        int[] remaining = new int[classCount];
        foreach (RunTrial trial in trials.Except(heldOut))
        {
            remaining[trial.Label]++;
        }

        return remaining.Min() >= FewestToTrainOn;
    }

    // Rest goes with the trial before it. The rest periods of a run without trials go to the folds in turn.
    private static ILookup<int, (int Run, RestPeriod Period)> RestsByFold(TrainingSet data, RunTrial[][] folds)
    {
        Dictionary<RunTrial, int> foldOf = [];
        foreach ((int fold, RunTrial[] trials) in folds.Index())
        {
            foreach (RunTrial trial in trials)
            {
                foldOf.Add(trial, fold);
            }
        }

        List<(int Fold, int Run, RestPeriod Period)> assigned = [];
        foreach ((int r, Run run) in data.Runs.Index())
        {
            IReadOnlyList<Trial> trials = run.Schedule.Trials;
            foreach ((int index, RestPeriod rest) in run.Schedule.Rests.Index())
            {
                if (trials.Count > 0)
                {
                    Trial before = trials.LastOrDefault(trial => trial.Sample <= rest.Start) ?? trials[0];
                    assigned.Add((foldOf.GetValueOrDefault(new RunTrial(r, before), NoFold), r, rest));
                }
                else if (!run.Pooled)
                {
                    assigned.Add((index % folds.Length, r, rest));
                }
            }
        }

        return assigned.ToLookup(rest => rest.Fold, rest => (rest.Run, rest.Period));
    }

    private static bool OverlapsAny(TrainingSet data, RunTrial trial, RunTrial[] others)
    {
        double trialSamples = (Trial.EndSeconds - Trial.StartSeconds) * data.Runs[trial.Run].Schedule.SampleRateHz;
        return others.Any(other =>
            other.Run == trial.Run && Math.Abs(other.Trial.Sample - trial.Trial.Sample) < trialSamples
        );
    }
}
