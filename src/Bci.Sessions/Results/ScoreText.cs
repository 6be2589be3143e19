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
            ["secondsToDecision"] = JsonValues.Number(scores.SecondsToDecision),
            ["bitsPerMinute"] = JsonValues.Number(scores.BitsPerMinute),
            ["falseActivationsPerMinute"] = JsonValues.Number(scores.FalseActivationsPerMinute),
            ["restMinutes"] = scores.RestMinutes,
        };

    public static JsonObject ToJson(CalibrationResult result)
    {
        JsonObject json = ToJson(result.CrossValidation);
        CalibrationSummary verdict = result.Description.Calibration!;
        json.Insert(0, "pipeline", result.Description.Pipeline);
        json.Insert(4, "chance", verdict.Chance);
        json.Insert(5, "usable", verdict.Usable);
        json["threshold"] = result.Description.Decision.Threshold;
        json["channels"] = result.Description.Channels.ToJson();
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
            (double low, double high) = Chance.Interval(scores.Accuracy, scores.Trials.Count);
            yield return $"Accuracy   {scores.Accuracy:0%} of {scores.Trials.Count} trials (95% interval {low:0%} to {high:0%}), kappa {scores.Kappa:F2}, {scores.BitsPerMinute:F1} bits a minute";
            yield return $"Commands   right in {scores.HitRate:0%} of trials, wrong in {scores.WrongCommandRate:0%}, none in the others"
                + (scores.SecondsToDecision is { } seconds ? $"; a right one comes {seconds:F1} s after the cue" : "");
        }

        if (scores.FalseActivationsPerMinute is { } rate)
        {
            yield return $"Rest       {rate:F1} false activations a minute, over {scores.RestMinutes:F1} minutes";
        }
    }

    public static IEnumerable<string> Lines(CalibrationResult result) =>
        [
            $"Pipeline   {result.Description.Pipeline} on {result.Description.Channels.Count} channels, cross-validated",
            .. VoteText.Lines(result.ComponentVote),
            .. Lines(result.CrossValidation),
            .. result.Description.RestCue is null
                ?
                [
                    "Rest       not measured. Name the rest marker with --rest, so that the threshold is fitted on real rest.",
                ]
                : Array.Empty<string>(),
            $"Verdict    {Verdict(result.Description.Calibration!)}",
            .. result.Description.Calibration!.Usable
            && result.CrossValidation.HitRate < 0.5
            && result.Options.Threshold is null
                ?
                [
                    "Hint       Staying quiet at rest leaves few commands. For training with feedback, add --threshold 0.7.",
                ]
                : Array.Empty<string>(),
        ];

    public static string Verdict(CalibrationSummary verdict) =>
        verdict.Usable
            ? $"Usable: above the {verdict.Chance:0%} that guessing can reach.{(verdict.Accuracy < 0.7 ? " Below 70%, control will still feel unreliable." : "")}"
            : $"Not usable: guessing can reach {verdict.Chance:0%} with this many trials. Check the signal and the instructions, and record more trials.";
}
