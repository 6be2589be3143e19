using Bci.Calibration;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Formats.Text;
using Bci.Runtime;
using Bci.Sessions.Hosting;
using Bci.Sessions.Participants;
using Bci.Sessions.Protocols;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;

namespace Bci.Sessions.Flow;

/// <summary>
/// Tries a participant's last model on a few of today's trials, and refines it if that is called for.
/// </summary>
/// <remarks>The trials have no feedback, so a model that nobody has checked yet gives no command.</remarks>
internal sealed class ReturningModel(Station station, SessionPlan plan, ParticipantStore store, StoredModel last)
{
    public const string Step = "check";

    // With the timing below these take 95 s, which leaves time to refine within two minutes.
    private const int CheckTrials = 12;

    private readonly SessionHub _hub = station.Hub;

    /// <returns>Null if the operator has stopped.</returns>
    public ModelCheck? Check(SignalInfo signal)
    {
        Model model;
        try
        {
            model = Model.Load(last.Path);
        }
        catch (BadInputException fault)
        {
            _hub.Warn(fault.Message);
            return new ModelCheck(last.Id, ModelStep.Recalibrate, $"The file of model {last.Id} cannot be read.");
        }

        using (model)
        {
            return Check(model, signal);
        }
    }

    /// <summary>Fits the model's pipeline anew, on the newest trials of earlier days and on today's.</summary>
    /// <exception cref="BadInputException">These recordings will not do.</exception>
    public (CalibrationResult Result, string[] Recordings) Refine(CalibrationOptions options)
    {
        using Model model = Model.Load(last.Path);
        options = options with { Classes = model.Description.Classes, Pipeline = last.Record.Pipeline, Survey = false };
        string[] paths = [.. EarlierDays.For(store.Session, model.Description), .. store.Recordings(Step)];
        using var opened = new OpenRecordings();
        IRecording[] recordings = opened.Open(paths);
        CalibrationResult result = _hub.While("Refining the model", stop =>
            Calibrator.Calibrate(
                recordings,
                options,
                new FitContext(plan.Calibration.Seed, plan.Calibration.Progress, stop)
            )
        );
        return (result, paths);
    }

    private ModelCheck? Check(Model model, SignalInfo signal)
    {
        ModelDescription description = model.Description;
        if (Unfit(description, signal) is { } reason)
        {
            return new ModelCheck(last.Id, ModelStep.Recalibrate, reason);
        }

        if (!RecordTrials(description))
        {
            return null;
        }

        using var opened = new OpenRecordings();
        List<string> warnings = [];
        IRecording[] recordings = opened.Open(store.Recordings(Step));
        Scorecard card = _hub.While("Scoring the model", stop =>
            Evaluator.Evaluate(
                recordings,
                description,
                model.CreateClassifier(),
                warnings: warnings,
                context: new FitContext(Cancellation: stop)
            )
        );
        warnings.ForEach(_hub.Warn);
        return ModelCheck.Judge(last.Id, card, description.Classes.Count, description.RestClass);
    }

    /// <returns>Why the model is not worth trying; null if it is.</returns>
    private string? Unfit(ModelDescription model, SignalInfo signal)
    {
        CalibrationOptions asked = plan.Calibration.Options;
        if (plan.Recalibrate || !asked.From.IsEmpty)
        {
            return $"A new calibration was asked for, in place of model {last.Id}.";
        }

        if (!last.Record.Movements.ToHashSet(StringComparer.OrdinalIgnoreCase).SetEquals(store.Movements))
        {
            return $"Model {last.Id} was made for {string.Join(", ", last.Record.Movements)}, "
                + $"but today's protocol cues {string.Join(", ", store.Movements)}.";
        }

        if (asked.Pipeline != "auto" && !asked.Pipeline.Equals(model.Pipeline, StringComparison.OrdinalIgnoreCase))
        {
            return $"Model {last.Id} has the pipeline {model.Pipeline}, but {asked.Pipeline} was asked for.";
        }

        string[] missing = EarlierDays.MissingChannels(model, signal);
        return missing.Length == 0
            ? null
            : $"Model {last.Id} needs {Phrases.Some(missing)}, which today's signal lacks.";
    }

    /// <returns>False if the operator has stopped.</returns>
    private bool RecordTrials(ModelDescription model)
    {
        var run = new RunPlan("Model check")
        {
            Protocol = Shortened(plan.Calibration.Protocol, model.Classes.Count),
            Classes = model.Classes,
            TrialsDone = store.TrialsDone(Step),
            Recording = () => store.Recording(Step, Step),
        };
        int left = run.TrialsLeft(model.Classes, model.RestClass);
        if (left == 0)
        {
            return true;
        }

        string question =
            $"First, {left} trials without feedback show whether the last model still fits. "
            + "From each cue until the cross goes, imagine the feel of that movement without moving.";
        if (!_hub.Confirm(run.Protocol.Texts.Instructions ?? question))
        {
            return false;
        }

        RunReport report = station.Run(run);
        store.Add(report, Step);
        _hub.Say(report.ToText());
        report.RequireWhole();
        return !report.WasQuit;
    }

    private static Protocol Shortened(Protocol protocol, int classCount)
    {
        const double FixationSeconds = 1.5;
        const double ImagerySeconds = 4;
        return protocol with
        {
            TrialsPerClass = Math.Max(2, CheckTrials / classCount),
            RestTrials = 0,
            CoAdaptive = false,
            TrialsBetweenBreaks = 0,
            LeadInSeconds = Math.Min(protocol.LeadInSeconds, 3),
            FixationSeconds = Math.Min(protocol.FixationSeconds, FixationSeconds),
            BeepSeconds = protocol.BeepSeconds is { } beep ? Math.Min(beep, FixationSeconds) : null,
            ImagerySeconds = Math.Min(protocol.ImagerySeconds, ImagerySeconds),
            CueSeconds = Math.Min(protocol.CueSeconds, ImagerySeconds),
            RestSeconds = Math.Min(protocol.RestSeconds, 2),
            RestJitterSeconds = Math.Min(protocol.RestJitterSeconds, 0.4),
        };
    }
}
