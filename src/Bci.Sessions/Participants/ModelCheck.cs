using System.Text.Json.Serialization;
using Bci.Calibration.Validation;
using Bci.Core.Scoring;
using Bci.Sessions.Results;

namespace Bci.Sessions.Participants;

/// <summary>What a returning participant's session does about their model.</summary>
internal enum ModelStep
{
    [JsonStringEnumMemberName("go-on")]
    GoOn,

    [JsonStringEnumMemberName("refine")]
    Refine,

    [JsonStringEnumMemberName("recalibrate")]
    Recalibrate,
}

/// <summary>How the last model did on a new day's trials, and what followed from that.</summary>
/// <param name="Model">Its id.</param>
/// <param name="Score">Null if it was not tried.</param>
internal sealed record ModelCheck(string Model, ModelStep Step, string Reason, Tally? Score = null)
{
    // From this area under the ROC curve, wrong answers are taken for a shifted boundary, which a new fit mends.
    private const double OrderedAuc = 0.75;

    /// <summary>The reason, and what follows from it.</summary>
    [JsonIgnore]
    public string Text =>
        Step switch
        {
            ModelStep.GoOn => $"{Reason} The session goes on with it.",
            ModelStep.Refine => $"{Reason} It is refined with today's trials and those of earlier days.",
            _ => $"{Reason} A new model is calibrated.",
        };

    /// <summary>
    /// Above what guessing can reach, the model stays. At or below the mean of guessing it is given up, unless it still
    /// ranks the trials well. In between, a few trials cannot tell, and more data can only help.
    /// </summary>
    public static ModelCheck Judge(string model, Scorecard card, int classCount, int? restClass)
    {
        Tally score = Tally.Of(card, restClass);
        if (score.Trials == 0)
        {
            return new ModelCheck(model, ModelStep.Recalibrate, $"Model {model} could score none of today's trials.");
        }

        double chance = Chance.Level(score.Trials, [.. card.Trials.Select(trial => trial.Label)], classCount);
        string result = $"Model {model} got {score.Right} of {score.Trials} trials right today";
        if (card.Accuracy > chance + 1e-9)
        {
            return Checked(ModelStep.GoOn, $"{result}, above the {chance:0%} that guessing can reach.");
        }

        if (score.Right * classCount > score.Trials)
        {
            return Checked(ModelStep.Refine, $"{result}, which guessing could reach too.");
        }

        if (card.Auc >= OrderedAuc)
        {
            return Checked(ModelStep.Refine, $"{result}. It still ranks them well (AUC {card.Auc:F2}), but leans.");
        }

        return Checked(ModelStep.Recalibrate, $"{result}, which is no better than guessing.");

        ModelCheck Checked(ModelStep step, string reason) => new(model, step, reason, score);
    }
}
