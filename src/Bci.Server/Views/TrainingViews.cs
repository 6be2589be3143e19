using Bci.Server.Contract;
using Bci.Sessions.Results;
using Bci.Sessions.Snapshots;

namespace Bci.Server.Views;

/// <summary>An application's trials and trainings, in the words of the API.</summary>
internal static class TrainingViews
{
    public static TrainingStatus Of(TrainingView training)
    {
        Dictionary<string, int> kept = training
            .Trials.Where(trial => trial.State == TrialState.Kept)
            .CountBy(trial => trial.ClassName)
            .ToDictionary();
        TrialStatus? last = training.Trials.Count > 0 ? Of(training.Trials[^1]) : null;
        return new TrainingStatus(kept, last, training.IsTraining, training.Latest is { } round ? Of(round) : null);
    }

    public static TrialStatus Of(TrialView trial) =>
        new(trial.Number, trial.ClassName, trial.State.ToString().ToLowerInvariant(), OutcomeOf(trial.Outcome));

    public static TrainingResult Of(TrainingRound round)
    {
        if (round.Result is not { } result)
        {
            return new TrainingResult(round.Number, Verdict: null, InUse: false, Control: null, round.Problem!, []);
        }

        return new TrainingResult(
            round.Number,
            ModelViews.VerdictOf(result.Description.Calibration),
            round.IsInUse,
            result.Controls.Count > 0 ? result.Controls[0].Control : null,
            ControlText.Recommendation(result),
            result.Warnings
        );
    }

    public static OutcomeStatus? OutcomeOf(TrialOutcome? outcome) =>
        outcome is null
            ? null
            : new OutcomeStatus(outcome.Label.Split(':')[^1], outcome.CuedName, outcome.IsGood, outcome.Text);
}
