using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Scoring;

namespace Bci.Sessions.Results;

/// <summary>A scorecard and a calibration's verdict, as text and as JSON.</summary>
internal static class ScoreText
{
    public static JsonObject ToJson(Scorecard scores) =>
        new()
        {
            ["trials"] = scores.Trials.Count,
            ["accuracy"] = JsonValues.Number(scores.Accuracy),
            ["kappa"] = JsonValues.Number(scores.Kappa),
            ["auc"] = JsonValues.Number(scores.Auc),
            ["windowAccuracy"] = JsonValues.Number(scores.WindowAccuracy),
            ["hitRate"] = JsonValues.Number(scores.HitRate),
            ["wrongCommandRate"] = JsonValues.Number(scores.WrongCommandRate),
            ["restTrialCommandRate"] = JsonValues.Number(scores.RestTrialCommandRate),
            ["secondsToDecision"] = JsonValues.Number(scores.SecondsToDecision),
            ["bitsPerMinute"] = JsonValues.Number(scores.BitsPerMinute),
            ["falseActivationsPerMinute"] = JsonValues.Number(scores.FalseActivationsPerMinute),
            ["restMinutes"] = scores.RestMinutes,
        };

    public static JsonObject ToJson(CalibrationResult result)
    {
        ModelDescription model = result.Description;
        CalibrationSummary verdict = model.Calibration!;
        JsonObject json = ToJson(result.CrossValidation);
        json["trials"] = verdict.Trials;
        json["accuracy"] = JsonValues.Number(verdict.Accuracy);
        json["kappa"] = JsonValues.Number(verdict.Kappa);
        json.Insert(0, "pipeline", model.Pipeline);
        json.Insert(4, "chance", verdict.Chance);
        json.Insert(5, "usable", verdict.Usable);
        json["threshold"] = model.Decision.Threshold;
        json["thresholds"] = Thresholds(model);
        json["curve"] = (model.Decision.Curve ?? []).ToJson(ControlText.ToJson);
        json["controls"] = result.Controls.ToJson(ControlText.ToJson);
        json["recommended"] = ControlOption.Recommend(result.Controls) is { } best ? ControlText.ToJson(best) : null;
        json["channels"] = model.Channels.ToJson();
        if (result.ComponentVote is { } vote)
        {
            json["componentVote"] = VoteText.ToJson(vote);
        }

        json["warnings"] = result.Warnings.ToJson();
        return json;
    }

    public static IEnumerable<string> Lines(Scorecard scores)
    {
        if (scores.Trials.Count > 0)
        {
            yield return AccuracyLine(scores);
            yield return $"Commands   {CommandsText(scores)}";
        }

        if (RestLine(scores) is { } rest)
        {
            yield return rest;
        }
    }

    public static IEnumerable<string> Lines(CalibrationResult result)
    {
        ModelDescription model = result.Description;
        Scorecard? live = result.Options.LiveScores;
        string method = live is null ? "cross-validated" : "each trial predicted before it was learned";
        List<string> lines =
        [
            $"Pipeline   {model.Pipeline} on {model.Channels.Count} channels, {method}",
            .. VoteText.Lines(result.ComponentVote),
            AccuracyLine(live ?? result.CrossValidation),
            $"Commands   self-paced: {CommandsText(result.CrossValidation)}",
            RestLine(result.CrossValidation)
                ?? "Rest       not measured. Name the rest marker with --rest, so that thresholds are fitted on "
                    + "real rest.",
            $"Verdict    {Verdict(model.Calibration!)}",
            .. ControlText.Lines(result),
        ];
        return lines;
    }

    public static string Verdict(CalibrationSummary verdict) =>
        verdict.Usable
            ? $"Usable: above the {verdict.Chance:0%} that guessing can reach."
            : $"Not usable: guessing can reach {verdict.Chance:0%} with this many trials. "
                + "Check the signal and the instructions, and record more trials.";

    private static JsonObject Thresholds(ModelDescription model)
    {
        JsonObject thresholds = [];
        foreach ((int k, ClassCue known) in model.Classes.Index().Where(entry => entry.Index != model.RestClass))
        {
            thresholds[known.Name] = model.Decision.ThresholdOf(k);
        }

        return thresholds;
    }

    private static string AccuracyLine(Scorecard scores)
    {
        (double low, double high) = Chance.Interval(scores.Accuracy, scores.Trials.Count);
        return $"Accuracy   {scores.Accuracy:0%} of {scores.Trials.Count} trials (95% interval {low:0%} to {high:0%}), "
            + $"kappa {scores.Kappa:F2}, {scores.BitsPerMinute:F1} bits a minute";
    }

    private static string CommandsText(Scorecard scores)
    {
        if (double.IsNaN(scores.HitRate))
        {
            return "no trial of a movement";
        }

        string shares = $"right in {scores.HitRate:0%} of trials, wrong in {scores.WrongCommandRate:0%}";
        return scores.SecondsToDecision is { } seconds
            ? $"{shares}; a right one comes {seconds:F1} s after the cue"
            : shares;
    }

    private static string? RestLine(Scorecard scores)
    {
        if (scores.FalseActivationsPerMinute is not { } rate)
        {
            return null;
        }

        string line = $"Rest       {rate:F1} false activations a minute, over {scores.RestMinutes:F1} minutes";
        double share = scores.RestTrialCommandRate;
        return double.IsNaN(share) ? line : $"{line}; a command in {share:0%} of rest trials";
    }
}
