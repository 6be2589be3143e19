using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;

namespace Bci.Calibration.Validation;

/// <summary>
/// Cross-validates each pair of a recording's classes and each switch, beside the model that was asked for.
/// </summary>
internal static class ControlSurvey
{
    // More classes than this have too many pairs to be worth the wait.
    private const int MostClasses = 4;
    private const double Significance = 0.05;

    /// <param name="own">The fit of the model that was asked for, which becomes the first option.</param>
    public static ControlOption[] Run(
        Pipeline pipeline,
        TrainingSet data,
        CalibrationOptions options,
        ControlFit own,
        FitContext context
    )
    {
        List<(TrainingSet Data, CalibrationOptions Options, ControlFit Fit)> fits = [(data, options, own)];
        foreach (int[] labels in pipeline.Surveys ? Alternatives(data, options) : [])
        {
            CalibrationOptions narrowed = options with
            {
                Classes = [.. labels.Select(label => data.Classes[label])],
                RestCue = options.RestCue ?? (options.RestClass is { } rest ? data.Classes[rest].Cue : null),
                Threshold = null,
            };
            narrowed = narrowed.WithRestClass();
            TrainingSet subset = data.WithSchedules(narrowed.Classes, run => Narrow(run.Schedule, labels, options));
            if (TryFit(pipeline, subset, narrowed, context) is { } fit)
            {
                fits.Add((subset, narrowed, fit));
            }
        }

        // Bonferroni's correction, since the best of several scores is high by luck too.
        double significance = Significance / fits.Count;
        return [.. fits.Select(entry => Describe(entry.Data, entry.Options, entry.Fit, significance))];
    }

    private static List<int[]> Alternatives(TrainingSet data, CalibrationOptions options)
    {
        int[] movements = [.. Enumerable.Range(0, data.Classes.Count).Where(label => label != options.RestClass)];
        List<int[]> alternatives = [];
        if (movements.Length is 1 or > MostClasses)
        {
            return alternatives;
        }

        for (int first = 0; first < movements.Length && data.Classes.Count > 2; first++)
        {
            for (int second = first + 1; second < movements.Length; second++)
            {
                alternatives.Add([movements[first], movements[second]]);
            }
        }

        if (options.RestCue is not null || options.RestClass is not null)
        {
            alternatives.AddRange(movements.Select(label => new[] { label }));
        }

        return alternatives;
    }

    /// <summary>
    /// The trials of some classes, numbered anew. For a switch, rest gives the trials of the second class.
    /// </summary>
    private static CueSchedule Narrow(CueSchedule schedule, int[] labels, CalibrationOptions options)
    {
        List<Trial> trials = [];
        foreach (Trial trial in schedule.Trials.Where(trial => labels.Contains(trial.Label)))
        {
            trials.Add(trial with { Label = Array.IndexOf(labels, trial.Label) });
        }

        if (labels.Length > 1)
        {
            return schedule with { Trials = trials };
        }

        const int RestLabel = 1;
        IEnumerable<long> restStarts = options.RestClass is { } restClass
            ? schedule.Trials.Where(trial => trial.Label == restClass).Select(trial => trial.Sample)
            : schedule.Rests.Where(schedule.CanBeTrial).Select(rest => rest.Start);
        trials.AddRange(restStarts.Select(start => new Trial(start, RestLabel)));
        CueSchedule withRest = schedule with { Trials = [.. trials.OrderBy(trial => trial.Sample)] };
        return withRest.WithBalancedRest(RestLabel);
    }

    /// <returns>Null if the recording has too few sound trials for this option.</returns>
    private static ControlFit? TryFit(
        Pipeline pipeline,
        TrainingSet data,
        CalibrationOptions options,
        FitContext context
    )
    {
        IEnumerable<KeyValuePair<int, int>> counts = Folds.Scored(data).CountBy(trial => trial.Label);
        if (counts.Count(count => count.Value >= TrainingSetReader.FewestTrials) < data.Classes.Count)
        {
            return null;
        }

        try
        {
            TrainingSet[] sets = Folds.Split(data, pipeline.Folds);
            (FittedFold[] folds, FittedPipeline last) = CrossValidation.Run(
                pipeline,
                sets,
                options,
                context with
                {
                    Progress = null,
                }
            );
            return ControlFit.OpenLoop(folds, last, options);
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    private static ControlOption Describe(
        TrainingSet data,
        CalibrationOptions options,
        ControlFit fit,
        double significance
    )
    {
        Scorecard selfPaced = fit.Score();
        Scorecard cued = fit.Score(new Tuning { Control = ControlMode.Cued });
        return new ControlOption(
            [.. data.Classes.Where((_, label) => label != options.RestClass)],
            selfPaced.Accuracy,
            Folds.ChanceLevel(data, significance),
            cued.HitRate,
            selfPaced.HitRate,
            selfPaced.FalseActivationsPerMinute
        );
    }
}
