using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Core.Control;
using Bci.Formats.Text;

namespace Bci.Sessions.Results;

/// <summary>What a model file says of itself, as text and as JSON.</summary>
internal static class ModelText
{
    public static JsonObject ToJson(ModelDescription model) =>
        new()
        {
            ["format"] = "bci model",
            ["version"] = model.Version,
            ["pipeline"] = model.Pipeline,
            ["rate"] = model.SampleRateHz,
            ["channels"] = model.Channels.ToJson(name => new JsonObject { ["name"] = name }),
            ["classes"] = model.Classes.Index().ToJson(known => ToJson(model, known.Index)),
            ["restCue"] = model.RestCue,
            ["windowSeconds"] = model.WindowSeconds,
            ["smoothingSeconds"] = model.Decision.SmoothingSeconds,
            ["calibration"] = model.Calibration is { } verdict ? ToJson(verdict) : null,
            ["recordings"] = Recordings(model).ToJson(),
        };

    public static IEnumerable<string> Lines(ModelDescription model)
    {
        yield return $"Format    bci model, version {model.Version}";
        yield return $"Pipeline  {model.Pipeline}, on windows of {model.WindowSeconds:0.###} s";
        yield return $"Timing    {TimingText(model.Decision)}";
        yield return $"Classes   {string.Join(", ", model.Classes.Select((_, label) => ClassText(model, label)))}";
        yield return $"Channels  {model.Channels.Count}: {string.Join(", ", model.Channels)}";
        yield return $"Rate      {model.SampleRateHz:G9} Hz at calibration; others are resampled";
        if (model.Calibration is { } verdict)
        {
            yield return $"Accuracy  {verdict.Accuracy:0%} of {verdict.Trials} trials, kappa {verdict.Kappa:F2}";
            yield return $"Verdict   {ScoreText.Verdict(verdict)}";
        }
        else
        {
            yield return "Verdict   none: it has not been calibrated on a person";
        }

        if (Recordings(model) is { Length: > 0 } names)
        {
            yield return $"Made from {Phrases.Some(names, 12)}";
        }
    }

    /// <summary>With those of any model that it was refined from.</summary>
    private static string[] Recordings(ModelDescription model) =>
        [.. model.Sources?.Select(source => source.Name).Distinct() ?? model.Calibration?.Recordings ?? []];

    private static string TimingText(DecisionSpec decision)
    {
        CommandTiming timing = decision.Timing ?? CommandTiming.Version1;
        return $"smoothing {decision.SmoothingSeconds:0.###} s, dwell {timing.DwellMs:F0} ms, "
            + $"refractory time {timing.RefractoryMs:F0} ms";
    }

    private static string ClassText(ModelDescription model, int label)
    {
        ClassCue known = model.Classes[label];
        string cue = known.Cue == known.Name ? "" : $"cue '{known.Cue}', ";
        string role =
            label == model.RestClass ? "never a command" : $"threshold {model.Decision.ThresholdOf(label):F2}";
        return $"{known.Name} ({cue}{role})";
    }

    private static JsonObject ToJson(ModelDescription model, int label) =>
        new()
        {
            ["name"] = model.Classes[label].Name,
            ["cue"] = model.Classes[label].Cue,
            ["threshold"] = label == model.RestClass ? null : model.Decision.ThresholdOf(label),
        };

    private static JsonObject ToJson(CalibrationSummary verdict) =>
        new()
        {
            ["trials"] = verdict.Trials,
            ["accuracy"] = JsonValues.Number(verdict.Accuracy),
            ["kappa"] = JsonValues.Number(verdict.Kappa),
            ["chance"] = verdict.Chance,
            ["usable"] = verdict.Usable,
            ["seed"] = verdict.Seed,
        };
}
