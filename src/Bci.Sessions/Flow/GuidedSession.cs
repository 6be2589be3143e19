using System.Text.Json.Nodes;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Runtime;
using Bci.Runtime.Recording;
using Bci.Runtime.Sources;
using Bci.Sessions.Hosting;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Flow;

/// <summary>Leads from the signal check through the choice of a model to the feedback runs.</summary>
/// <remarks>
/// A participant's session that was cut short starts with the check too, and passes over what is done.
/// </remarks>
internal sealed class GuidedSession
{
    private readonly Station _station;
    private readonly SessionPlan _plan;
    private readonly SessionHub _hub;
    private readonly ISessionStore _store;
    private readonly SessionAccount _account;

    public GuidedSession(Station station, SessionPlan plan)
    {
        _station = station;
        _plan = plan;
        _hub = station.Hub;
        _account = new SessionAccount(_hub, plan.Force);
        IEnumerable<string> classes = plan.Calibration.Options.Classes.Select(known => known.Name);
        _store = plan.Participant is { } session
            ? new ParticipantStore(session, _hub, [.. classes.Where(name => !MarkerLabels.NamesRest(name))])
            : new FolderStore(plan.Folder!);
    }

    public SessionResult Run()
    {
        // A model that cannot be used is refused before the person is asked anything.
        using Model? given = _plan.ModelPath is null ? null : Model.Load(_plan.ModelPath);
        var patient = new PatientSteps(_station, _plan, _store, _account);
        patient.RequireFit(given?.Description);
        var choice = new ModelChoice(_station, _plan, _store, _account);
        if (_plan.Participant is { } session)
        {
            Greet(session);
            choice.Prepare();
            AdvanceStandIn(session.Participant);
        }

        if (Check() is { } check && patient.RecordBaseline())
        {
            if (given is not null)
            {
                GiveFeedback(given, new ChosenModel(_plan.ModelPath!, Control: null));
            }
            else if (choice.Choose(check.Signal) is { } chosen)
            {
                _account.Json["model"] = chosen.Path;
                using Model model = Model.Load(chosen.Path);
                GiveFeedback(model, chosen);
            }
        }

        _account.Json["folder"] = _store.Location;
        return _account.ToResult();
    }

    private void Greet(ParticipantSession session)
    {
        _account.Json["participant"] = session.Participant.Id;
        _account.Json["session"] = session.Id;
        _account.Json["resumed"] = session.IsResumed;
        string text = $"Participant {session.Participant.Id}, session {session.Id}";
        if (session.IsResumed)
        {
            text += $", taken up again. It began at {session.Record.Start:yyyy-MM-dd HH:mm}, and its trials count.";
        }
        else if (session.Participant.CurrentModel is { } model)
        {
            text += $". The last model is {model.Id}, of {model.Created:yyyy-MM-dd}.";
        }
        else
        {
            text += session.Participant.Exists ? ". There is no model yet." : $". New in {session.Paths.Root}.";
        }

        _account.Say("Session", text);
    }

    /// <summary>
    /// A rehearsal that began anew each time would check a model on the very trials that it has learned.
    /// </summary>
    private void AdvanceStandIn(Participant participant)
    {
        if (_station.Connect() is not IRehearsalSource rehearsal)
        {
            return;
        }

        IEnumerable<StoredRun> runs = participant.Sessions().SelectMany(session => session.Paths.Runs());
        StoredRun[] rehearsed = [.. runs.Where(run => RunNotes.Read(run.Files).Source == _station.Settings.Source)];
        if (rehearsed.Length > 0)
        {
            rehearsal.StandIn.PassOver(StoredRun.TrialsOf(rehearsed));
        }
    }

    /// <returns>Null if the session ends here.</returns>
    private CheckResult? Check()
    {
        CheckResult result = _station.Check(_hub.Options.HasOperator ? null : CheckResult.DefaultSeconds);
        _account.Json["check"] = result.ToJson();
        _account.Note("Check", result.Verdict);
        _hub.Say(result.IsOk ? result.Verdict : result.ToText());
        if (result.Run!.WasQuit || !(result.IsOk || _account.Overrule($"The signal check failed. {result.Verdict}")))
        {
            return null;
        }

        _plan.Participant?.Record = _plan.Participant.Record with { SignalCheck = result.Verdict };
        return result;
    }

    private void GiveFeedback(Model model, ChosenModel chosen)
    {
        JsonArray runs = [];
        _account.Json["runs"] = runs;
        ControlMode? control = _plan.Tuning.Control ?? _station.Settings.Control ?? chosen.Control;
        string lastResult = model.Description.Calibration is { } verdict
            ? $"The model got {verdict.Accuracy:0%} right in calibration. "
            : "";
        for (int number = 1; number <= _station.Settings.FeedbackRuns; number++)
        {
            string step = $"feedback-{number}";
            var plan = new RunPlan($"Feedback run {number} of {_station.Settings.FeedbackRuns}")
            {
                Model = model,
                ModelPath = chosen.Path,
                Tuning = _plan.Tuning with { Control = control },
                Protocol = _plan.Feedback,
                TrialsDone = _store.TrialsDone(step),
                Recording = () => _store.Recording("feedback", step),
            };
            int left = plan.TrialsLeft(model.Description.Classes, model.Description.RestClass);
            if (left == 0)
            {
                continue;
            }

            string title = plan.TrialsDone.Count > 0 ? $"{plan.Title}, with {left} trials left" : plan.Title;
            string task = _station.Task == FeedbackTask.Cursor ? "cursor" : "bar";
            string usual = $"{lastResult}{title}: imagine the cued movement, and keep the {task} going that way.";
            if (!_hub.Confirm(_plan.Feedback.Texts.Instructions ?? usual))
            {
                return;
            }

            RunReport run = _station.Run(plan);
            _store.Add(run, step);
            runs.Add((JsonNode)run.ToJson());
            _account.Note($"Run {number}", $"{run.ScoreText}; {run.Recording}");
            _hub.Say(run.ToText());
            _store.Save(_account.Json);
            run.RequireWhole();
            lastResult = $"{run.ScoreText}. ";
            if (run.WasQuit)
            {
                return;
            }
        }

        (_store as ParticipantStore)?.Complete();
    }
}
