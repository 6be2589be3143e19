using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Sessions.Hosting;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Flow;

/// <summary>Comes by the model for a session's feedback: the participant's last, a refined one, or a new one.</summary>
/// <remarks>Each method returns null if the session ends there.</remarks>
internal sealed class ModelChoice(Station station, SessionPlan plan, ISessionStore store, SessionAccount account)
{
    private const string Step = "calibration";

    private readonly SessionHub _hub = station.Hub;
    private readonly LiveCalibration _calibration = new(station, plan.Calibration);

    /// <summary>Looks at the source while it is connected, since a resumed session may train without a run.</summary>
    public void Prepare() => _calibration.Prepare();

    public ChosenModel? Choose(SignalInfo signal)
    {
        if (store is not ParticipantStore home)
        {
            return Calibrate();
        }

        if (home.Settled is { } settled)
        {
            return settled;
        }

        StoredModel? last = home.Session.Participant.CurrentModel;
        bool isCalibrating = home.Recordings(Step).Count > 0;
        ChosenModel? chosen = last is null || isCalibrating ? Calibrate() : Return(home, last, signal);
        if (chosen is not null)
        {
            home.Settle(chosen);
        }

        return chosen;
    }

    private ChosenModel? Return(ParticipantStore home, StoredModel last, SignalInfo signal)
    {
        // After a kill, the current model may be one that has learned from the check's own trials.
        ModelCheck? check = home.EarlierCheck;
        last = check is null ? last : home.Session.Participant.Shelf.Get(check.Model);
        var returning = new ReturningModel(station, plan, home, last);
        check ??= returning.Check(signal);
        if (check is null)
        {
            return null;
        }

        Decide(home, check);
        if (check.Step == ModelStep.Refine)
        {
            return Refine(home, returning, check, last);
        }

        return check.Step == ModelStep.GoOn
            ? new ChosenModel(last.Path, last.Record.Control)
            : Recalibrate(home, check, last);
    }

    private ChosenModel? Refine(ParticipantStore home, ReturningModel returning, ModelCheck check, StoredModel last)
    {
        CalibrationResult result;
        string[] recordings;
        try
        {
            (result, recordings) = returning.Refine(_calibration.Options);
        }
        catch (BadInputException refusal)
        {
            string reason = $"{check.Reason} It could not be refined: {refusal.Message}";
            Decide(home, check with { Step = ModelStep.GoOn, Reason = reason });
            return new ChosenModel(last.Path, last.Record.Control);
        }

        if (!result.Description.Calibration!.Usable)
        {
            check = check with
            {
                Step = ModelStep.Recalibrate,
                Reason = $"{check.Reason} Refining gave no usable model.",
            };
            Decide(home, check);
            return Recalibrate(home, check, last);
        }

        return new ChosenModel(Keep(result, recordings, "calibration", "model.onnx"), last.Record.Control);
    }

    /// <summary>Twelve trials can mislead, so an operator may keep a model that has failed them.</summary>
    private ChosenModel? Recalibrate(ParticipantStore home, ModelCheck check, StoredModel last)
    {
        if (check.Score is null || !_hub.Options.HasOperator || plan.Force)
        {
            return Calibrate();
        }

        Answer answer = _hub.Ask($"{check.Reason} Calibrate anew? Declining keeps that model.", Question.Offer);
        if (answer == Answer.No)
        {
            Decide(home, check with { Step = ModelStep.GoOn, Reason = $"{check.Reason} The operator kept it." });
            return new ChosenModel(last.Path, last.Record.Control);
        }

        return answer == Answer.Yes ? Calibrate() : null;
    }

    private void Decide(ParticipantStore home, ModelCheck check)
    {
        home.Keep(check);
        account.Json["modelCheck"] = JsonSerializer.SerializeToNode(check, StoredJson.Default.ModelCheck);
        account.Say("Decision", check.Text);
    }

    private ChosenModel? Calibrate()
    {
        IReadOnlyDictionary<string, int> done = store.TrialsDone(Step);
        RunReport? run = null;
        if (_calibration.TrialsLeft(done) is > 0 and int left)
        {
            string goesOn = done.Count > 0 ? $"{done.Values.Sum()} trials are recorded, and {left} are left. " : "";
            if (!_hub.Confirm(goesOn + plan.Calibration.Instructions))
            {
                return null;
            }

            run = _calibration.Record(() => store.Recording(Step, Step), done, ended => store.Add(ended, Step));
            if (run.WasQuit && store.CanResume)
            {
                return null;
            }
        }

        // The trials of a failed model check are as good as any.
        string[] recordings = [.. store.Recordings(ReturningModel.Step), .. store.Recordings(Step)];
        CalibrationResult result = _calibration.Train(recordings, wholeRun: done.Count == 0 ? run : null);
        return Judge(result, recordings, Keep(result, recordings, "calibration", "model.onnx"));
    }

    private ChosenModel? Judge(CalibrationResult result, string[] recordings, string path)
    {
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
                return null;
            }

            if (answer == Answer.Yes)
            {
                CalibrationResult offered = _calibration.Train(recordings, best);
                return new ChosenModel(Keep(offered, recordings, "offered", "model-offered.onnx"), best.Control);
            }
        }

        bool goesOn = verdict.Usable || account.Overrule(ScoreText.Verdict(verdict));
        ControlMode? ownControl = result.Controls.Count > 0 ? result.Controls[0].Control : null;
        if (!goesOn)
        {
            (store as ParticipantStore)?.Complete();
        }

        return goesOn ? new ChosenModel(path, ownControl) : null;
    }

    /// <param name="key">Its place in the account.</param>
    /// <returns>The model's file.</returns>
    private string Keep(CalibrationResult result, string[] recordings, string key, string fileName)
    {
        string path = store.Keep(result, recordings, fileName);
        foreach (string warning in result.Warnings)
        {
            _hub.Warn(warning);
        }

        JsonObject json = ScoreText.ToJson(result);
        json["recording"] = recordings[^1];
        json["recordings"] = recordings.ToJson();
        account.Json[key] = json;
        account.Json["model"] = path;
        account.Say([.. ScoreText.Lines(result), $"Model      {path}"]);
        store.Save(account.Json);
        return path;
    }
}
