using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Cli.Shell;
using Bci.Formats.Bids;
using Bci.Formats.Files;
using Bci.Runtime;
using Bci.Runtime.Protocols;
using Bci.Runtime.Recording;
using Bci.Runtime.Settings;
using Bci.Sessions.Results;

namespace Bci.Cli.Live;

/// <summary>The steps of a session, and the account of those that have been done. Each run connects anew, so the amplifier may rest between them.</summary>
/// <param name="bids">Where the recordings go in place of the folder.</param>
/// <param name="force">Go on after a failed check or verdict without asking.</param>
internal sealed class Session(
    Invocation call,
    RuntimeSettings settings,
    Screens screens,
    string folder,
    BidsName? bids,
    bool force
)
{
    private readonly JsonArray _runs = [];
    private readonly List<string> _lines = [];

    public JsonObject Account { get; } = new() { ["version"] = 1, ["folder"] = folder };

    public string Text => string.Join('\n', _lines);

    /// <summary>Whether the session ended at a failed check or an unusable model.</summary>
    public bool WasRefused { get; private set; }

    /// <returns>Whether to go on.</returns>
    public bool Check()
    {
        RunReport run = new LiveRun(settings, screens, "Signal check")
        {
            IsCheck = true,
            Seconds = screens.HasKeys ? null : CheckResult.DefaultSeconds,
        }.Execute(call.Stop);
        var result = CheckResult.Of(run);
        Account["check"] = result.ToJson();
        _lines.Add($"Check      {result.Verdict}");
        screens.Say(result.IsOk ? result.Verdict : result.ToText());
        return !run.WasQuit && (result.IsOk || Overrule($"The signal check failed. {result.Verdict}"));
    }

    /// <returns>The model, or null if the session ends here.</returns>
    public Model? Calibrate(LiveCalibration calibration)
    {
        if (!screens.Confirm(calibration.Instructions, call.Stop))
        {
            return null;
        }

        string recording = calibration.Record(screens, () => Place("calibration", "calibration")).Recording!;
        CalibrationResult result = calibration.Train(screens, recording, [], []);
        string modelPath = Path.Combine(folder, "model.onnx");
        AtomicFile.WriteBytes(modelPath, result.ModelBytes.ToArray());
        Invocation.Warn(result.Warnings);

        JsonObject json = ScoreText.ToJson(result);
        (json["recording"], Account["calibration"], Account["model"]) = (recording, json, modelPath);
        string[] lines = [.. ScoreText.Lines(result), $"Model      {modelPath}"];
        _lines.AddRange(lines);
        screens.Say(string.Join('\n', lines));
        Save();
        return result.Description.Calibration!.Usable || Overrule(ScoreText.Verdict(result.Description.Calibration))
            ? Model.FromBytes(result.ModelBytes.ToArray(), modelPath)
            : null;
    }

    public void Feedback(Model model, Protocol protocol)
    {
        using var outputs = new RunOutputs(settings, model);
        Account["runs"] = _runs;
        string lastResult = model.Description.Calibration is { } verdict
            ? $"The model got {verdict.Accuracy:0%} right in calibration. "
            : "";
        for (int number = 1; number <= settings.FeedbackRuns; number++)
        {
            string title = $"Feedback run {number} of {settings.FeedbackRuns}";
            if (
                !screens.Confirm(
                    $"{lastResult}{title}: imagine the cued movement, and keep the {settings.Window.Task.ToString().ToLowerInvariant()} going that way.",
                    call.Stop
                )
            )
            {
                return;
            }

            RunReport run = new LiveRun(settings, screens, title)
            {
                Model = model,
                Outputs = outputs,
                Protocol = protocol,
                Recording = Place("feedback", $"feedback-{number}"),
            }.Execute(call.Stop);
            _runs.Add(run.ToJson());
            _lines.Add($"Run {number, -6} {run.ScoreText}; {run.Recording}");
            screens.Say(run.ToText());
            Save();
            run.RequireWhole();
            lastResult = $"{run.ScoreText}. ";
            if (run.WasQuit)
            {
                return;
            }
        }
    }

    private RecordingTarget Place(string task, string name)
    {
        Directory.CreateDirectory(folder);
        return new RecordingTarget(
            bids is null ? Path.Combine(folder, $"{name}.vhdr") : (bids with { Task = task }).NextRun().HeaderPath
        );
    }

    private void Save() =>
        AtomicFile.WriteText(
            Path.Combine(folder, "session.json"),
            Account.ToJsonString(new() { WriteIndented = true, NewLine = "\n" }) + "\n"
        );

    private bool Overrule(string why)
    {
        WasRefused = !force && !(screens.HasKeys && screens.Confirm($"{why} Go on all the same?", call.Stop));
        if (WasRefused)
        {
            _lines.Add("The session ended here. --force goes on regardless.");
        }

        return !WasRefused;
    }
}
