using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Formats.Text;

namespace Bci.Sessions.Results;

/// <summary>The controls that a calibration has scored, and the one that it recommends, as text and as JSON.</summary>
internal static class ControlText
{
    public static string NameOf(ControlMode mode, bool isSwitch) =>
        (mode, isSwitch) switch
        {
            (ControlMode.Cued, _) => "cued",
            (_, true) => "switch",
            _ => "self-paced",
        };

    public static string NameOf(Tuning tuning, ModelDescription model) =>
        NameOf(tuning.Control ?? ControlMode.SelfPaced, model.RestClass is not null && model.Classes.Count == 2);

    /// <summary>Such as "left against right" or "right against rest".</summary>
    public static string ClassesOf(ControlOption option) =>
        string.Join(" against ", option.Classes.Select(known => known.Name)) + (option.IsSwitch ? " against rest" : "");

    /// <summary>One or two sentences on what this person can use today.</summary>
    public static string Recommendation(CalibrationResult result)
    {
        if (ControlOption.Recommend(result.Controls) is not { } best)
        {
            string none =
                result.Controls.Count > 1
                    ? $"None of the {result.Controls.Count} controls is above chance, allowing for the choice "
                        + "among them."
                    : "No control is above chance.";
            return result.Description.Calibration is { Usable: true }
                ? $"{none} Use this model for training only."
                : none;
        }

        string what = $"{Title(best)}: {Figures(best)}.";
        return best.IsReliable ? what : $"{what} That is enough for training, but not to rely on.";
    }

    /// <summary>How to get the recommended control from the command line; null if there is none to get.</summary>
    public static string? Instruction(CalibrationResult result)
    {
        if (ControlOption.Recommend(result.Controls) is not { } best)
        {
            return null;
        }

        string control = best.Control == ControlMode.Cued ? "cued" : "self-paced";
        if (best == result.Controls[0])
        {
            return $"Run this model with --control {control}.";
        }

        string classes = ClassList.ToOptions(best.Classes);
        string rest = RestCueOf(result) is { } cue ? $" --rest {cue}" : "";
        return $"Calibrate with {classes}{rest}, and run with --control {control}.";
    }

    public static string? RestCueOf(CalibrationResult result)
    {
        ModelDescription model = result.Description;
        return model.RestCue ?? (model.RestClass is { } rest ? model.Classes[rest].Cue : null);
    }

    public static string Title(ControlOption option)
    {
        if (option.IsSwitch)
        {
            return $"A switch, {ClassesOf(option)}";
        }

        return $"{(option.Control == ControlMode.Cued ? "Cued" : "Self-paced")} control, {ClassesOf(option)}";
    }

    public static string Figures(ControlOption option) =>
        option.Control == ControlMode.Cued
            ? $"the right command in {option.CuedHitRate:0%} of trials"
            : $"hits in {option.HitRate:0%} of trials, at {option.FalseActivationsPerMinute:F1} false activations "
                + "a minute";

    public static IEnumerable<string> Lines(CalibrationResult result)
    {
        string label = "Controls";
        foreach (ControlOption option in result.Controls.Count > 1 ? result.Controls : [])
        {
            string chance = option.IsAboveChance ? "above" : "not above";
            yield return $"{label, -11}{ClassesOf(option)}: {option.Accuracy:0%}, "
                + $"{chance} the {option.Chance:0%} of chance";
            label = "";
        }

        if (result.Controls.Count > 0)
        {
            yield return $"Use        {Recommendation(result)}";
        }

        if (Instruction(result) is { } instruction)
        {
            yield return $"{"", -11}{instruction}";
        }
    }

    public static JsonObject ToJson(ControlOption option) =>
        new()
        {
            ["control"] = NameOf(option.Control, option.IsSwitch),
            ["classes"] = option.Classes.Select(known => known.Name).ToJson(),
            ["accuracy"] = JsonValues.Number(option.Accuracy),
            ["chance"] = option.Chance,
            ["usable"] = option.IsAboveChance,
            ["reliable"] = option.IsReliable,
            ["cuedHitRate"] = JsonValues.Number(option.CuedHitRate),
            ["hitRate"] = JsonValues.Number(option.HitRate),
            ["falseActivationsPerMinute"] = JsonValues.Number(option.FalseActivationsPerMinute),
        };

    public static JsonObject ToJson(OperatingPoint point) =>
        new()
        {
            ["allowed"] = point.Allowed,
            ["hitRate"] = JsonValues.Number(point.HitRate),
            ["wrongCommandRate"] = JsonValues.Number(point.WrongCommandRate),
            ["falseActivationsPerMinute"] = JsonValues.Number(point.FalseActivationsPerMinute),
        };
}
