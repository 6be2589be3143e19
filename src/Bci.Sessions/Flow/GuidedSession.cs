using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Formats.Files;
using Bci.Runtime;
using Bci.Runtime.Recording;
using Bci.Sessions.Hosting;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Flow;

/// <summary>Leads from the signal check through calibration and its verdict to the feedback runs.</summary>
internal sealed class GuidedSession(Station station, SessionPlan plan)
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    private readonly SessionHub _hub = station.Hub;
    private readonly JsonObject _account = new() { ["version"] = 1, ["folder"] = null };
    private readonly List<string> _lines = [];
    private bool _wasRefused;

    public SessionResult Run()
    {
        // A model that cannot be used is refused before the person is asked anything.
        using Model? given = plan.ModelPath is null ? null : Model.Load(plan.ModelPath);
        if (Check())
        {
            if (given is not null)
            {
                GiveFeedback(given, plan.ModelPath!, control: null);
            }
            else if (Calibrate() is ({ } path, var control))
            {
                using Model calibrated = Model.Load(path);
                GiveFeedback(calibrated, path, control);
            }
        }

        _account["folder"] = plan.Participant?.Paths.Folder ?? plan.Folder!.Location;
        return new SessionResult(_account, string.Join('\n', _lines), _wasRefused);
    }

    /// <returns>Whether to go on.</returns>
    private bool Check()
    {
        CheckResult result = station.Check(_hub.Options.HasOperator ? null : CheckResult.DefaultSeconds);
        _account["check"] = result.ToJson();
        _lines.Add($"Check      {result.Verdict}");
        _hub.Say(result.IsOk ? result.Verdict : result.ToText());
        if (result.Run!.WasQuit)
        {
            return false;
        }

        return result.IsOk || Overrule($"The signal check failed. {result.Verdict}");
    }

    /// <returns>The model's file and the control that suits it; no file if the session ends here.</returns>
    private (string? Path, ControlMode? Control) Calibrate()
    {
        if (!_hub.Confirm(plan.Calibration.Instructions))
        {
            return default;
        }

        var calibration = new LiveCalibration(station, plan.Calibration);
        RunReport run = calibration.Record(() => Recording("calibration", "calibration"));
        plan.Participant?.AddRun(run);
        CalibrationResult result = calibration.Train(run);
        string path = Keep(result, run, "calibration", "model.onnx");
        CalibrationSummary verdict = result.Description.Calibration!;

        ControlOption? best = ControlOption.Recommend(result.Controls);
        if (best is not null && best != result.Controls[0] && _hub.Options.HasOperator && !plan.Force)
        {
            string ownResult = $"{ControlText.ClassesOf(result.Controls[0])} got {verdict.Accuracy:0%} right";
            Answer answer = _hub.Ask(
                $"Today, {ownResult}. {ControlText.Recommendation(result)} Use that instead?",
                Question.Offer
            );
            if (answer == Answer.Stop)
            {
                return default;
            }

            if (answer == Answer.Yes)
            {
                return (Keep(calibration.Train(run, best), run, "offered", "model-offered.onnx"), best.Control);
            }
        }

        bool goesOn = verdict.Usable || Overrule(ScoreText.Verdict(verdict));
        ControlMode? ownControl = result.Controls.Count > 0 ? result.Controls[0].Control : null;
        return goesOn ? (path, ownControl) : default;
    }

    /// <param name="key">Its place in the account.</param>
    /// <returns>The model's file.</returns>
    private string Keep(CalibrationResult result, RunReport run, string key, string fileName)
    {
        string path = plan.Participant?.KeepModel(result, [run.Recording!]).Path ?? plan.Folder!.FileNamed(fileName);
        if (plan.Participant is null)
        {
            AtomicFile.WriteBytes(path, result.ModelBytes.ToArray());
        }

        foreach (string warning in result.Warnings)
        {
            _hub.Warn(warning);
        }

        JsonObject json = ScoreText.ToJson(result);
        json["recording"] = run.Recording;
        _account[key] = json;
        _account["model"] = path;
        string[] lines = [.. ScoreText.Lines(result), $"Model      {path}"];
        _lines.AddRange(lines);
        _hub.Say(string.Join('\n', lines));
        Save();
        return path;
    }

    private void GiveFeedback(Model model, string path, ControlMode? control)
    {
        JsonArray runs = [];
        _account["runs"] = runs;
        Tuning tuning = plan.Tuning with { Control = plan.Tuning.Control ?? station.Settings.Control ?? control };
        string lastResult = model.Description.Calibration is { } verdict
            ? $"The model got {verdict.Accuracy:0%} right in calibration. "
            : "";
        for (int number = 1; number <= station.Settings.FeedbackRuns; number++)
        {
            string title = $"Feedback run {number} of {station.Settings.FeedbackRuns}";
            string task = station.Task == FeedbackTask.Cursor ? "cursor" : "bar";
            if (!_hub.Confirm($"{lastResult}{title}: imagine the cued movement, and keep the {task} going that way."))
            {
                return;
            }

            string name = $"feedback-{number}";
            RunReport run = station.Run(
                new RunPlan(title)
                {
                    Model = model,
                    ModelPath = path,
                    Tuning = tuning,
                    Protocol = plan.Feedback,
                    Recording = () => Recording("feedback", name),
                }
            );
            plan.Participant?.AddRun(run);
            runs.Add((JsonNode)run.ToJson());
            _lines.Add($"Run {number, -6} {run.ScoreText}; {run.Recording}");
            _hub.Say(run.ToText());
            Save();
            run.RequireWhole();
            lastResult = $"{run.ScoreText}. ";
            if (run.WasQuit)
            {
                return;
            }
        }
    }

    private RecordingTarget Recording(string task, string name) =>
        plan.Participant?.NextRecording(task) ?? plan.Folder!.Recording(task, name);

    private void Save()
    {
        if (plan.Folder is null)
        {
            return;
        }

        _account["folder"] = plan.Folder.Location;
        AtomicFile.WriteText(plan.Folder.FileNamed("session.json"), _account.ToJsonString(Indented) + "\n");
    }

    /// <returns>Whether to go on although something has failed.</returns>
    private bool Overrule(string why)
    {
        bool goesOn = plan.Force || (_hub.Options.HasOperator && _hub.Confirm($"{why} Go on all the same?"));
        if (!goesOn)
        {
            _wasRefused = true;
            _lines.Add("The session ended here. --force goes on regardless.");
        }

        return goesOn;
    }
}
