using Bci.Calibration;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Formats;
using Bci.Formats.Text;
using Bci.Runtime.Recording;
using Bci.Runtime.Sources;
using Bci.Sessions.Hosting;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;

namespace Bci.Sessions.Flow;

/// <summary>Records a cued run and trains on it.</summary>
internal sealed class LiveCalibration(Station station, CalibrationPlan plan)
{
    private CalibrationOptions _options = plan.Options;
    private bool _isPrepared;

    /// <summary>The plan's, once they are fitted to the source.</summary>
    public CalibrationOptions Options => _options;

    /// <summary>Refuses a source that lacks a channel, and keeps a rehearsed person out of their own prior.</summary>
    public void Prepare()
    {
        if (!_isPrepared)
        {
            ISignalSource source = station.Connect();
            _ = ChannelNames.Locate(plan.Options.Channels ?? [], source.Signal, source.Name);
            _options = FirstModel.WithoutRehearsed(plan.Options, source);
            _isPrepared = true;
        }
    }

    /// <param name="done">The trials of each class that are recorded already, by its name.</param>
    public int TrialsLeft(IReadOnlyDictionary<string, int> done) =>
        new RunPlan("") { Protocol = plan.Protocol, TrialsDone = done }.TrialsLeft(
            _options.Classes,
            _options.RestClass
        );

    /// <param name="place">Asked for once the source is there.</param>
    /// <param name="done">The trials of each class that are recorded already, by its name.</param>
    /// <param name="ended">Gets the run even if it has failed.</param>
    public RunReport Record(
        Func<RecordingTarget> place,
        IReadOnlyDictionary<string, int>? done = null,
        Action<RunReport>? ended = null
    )
    {
        Prepare();
        ISignalSource source = station.Connect();
        var run = new RunPlan("Calibration")
        {
            Protocol = plan.Protocol,
            Classes = plan.Options.Classes,
            TrialsDone = done ?? new Dictionary<string, int>(),
            Recording = place,
        };
        RunReport report = plan switch
        {
            { HasOutsideCues: true } => RecordOutsideCues(run),
            { Protocol.CoAdaptive: true } => RecordWithFeedback(run, source),
            _ => station.Run(run),
        };
        ended?.Invoke(report);
        station.Hub.Say(report.ToText());
        report.RequireWhole();
        return report;
    }

    public CalibrationResult Train(RunReport run) => Train([run.Recording!], run);

    /// <param name="wholeRun">
    /// The verdict of a co-adaptive run is that of its own predictions. Null if it was split.
    /// </param>
    public CalibrationResult Train(IReadOnlyList<string> recordings, RunReport? wholeRun)
    {
        Scorecard? live = wholeRun?.Score is { Trials: > 0 } score ? score.Card : null;
        return Train(recordings, _options with { LiveScores = live });
    }

    /// <summary>Trains another control on the same recordings.</summary>
    public CalibrationResult Train(IReadOnlyList<string> recordings, ControlOption option) =>
        Train(recordings, _options with { Classes = option.Classes, From = default, Survey = false });

    private RunReport RecordOutsideCues(RunPlan run)
    {
        var cues = new OutsideCues(_options.WithRestClass()) { TrialsPerClass = plan.Protocol.TrialsPerClass };
        return station.Run(run with { Title = "Calibration with outside cues", Protocol = null, Outside = cues });
    }

    private RunReport RecordWithFeedback(RunPlan run, ISignalSource source)
    {
        CalibrationOptions options = _options.WithRestClass();
        using FirstModel first = FirstModel.For(options, source.Signal);
        if (first.IsBlank)
        {
            station.Hub.Say(
                "No model of other people fits this cap and these classes, so feedback starts after 5 trials a class."
            );
        }

        bool isSwitch = options.RestClass is not null && options.Classes.Count == 2;
        ControlMode control = station.Settings.Control ?? (isSwitch ? ControlMode.SelfPaced : ControlMode.Cued);
        RunReport report = station.Run(
            run with
            {
                Title = "Co-adaptive calibration",
                Model = first.Model,
                StartsBlank = first.IsBlank,
                Classes = options.Classes,
                Tuning = new Tuning { Control = control },
                Refit = options with { Pool = [] },
            }
        );
        station.ForgetTuning();
        return report;
    }

    /// <summary>If training fails, says how to repeat it without recording again.</summary>
    private CalibrationResult Train(IReadOnlyList<string> recordings, CalibrationOptions options)
    {
        try
        {
            using var opened = new OpenRecordings();
            IRecording[] recorded = opened.Open(recordings);
            return station.Hub.While("Training the model", stop =>
                Calibrator.Calibrate(
                    [.. plan.Earlier, .. recorded],
                    options,
                    new FitContext(plan.Seed, plan.Progress, stop)
                )
            );
        }
        catch
        {
            string classes = ClassList.ToOptions(options.Classes);
            string rest = options.RestCue is { } cue ? $" --rest {cue}" : "";
            station.Hub.Say(
                $"The recording '{string.Join("' with '", recordings)}' is safe. "
                    + $"To train on it, give it to 'bci calibrate' with {classes}{rest}."
            );
            throw;
        }
    }
}
