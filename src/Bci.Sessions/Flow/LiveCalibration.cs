using Bci.Calibration;
using Bci.Calibration.Auto;
using Bci.Calibration.Export;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Formats;
using Bci.Runtime;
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

    /// <param name="place">Asked for once the source is there.</param>
    public RunReport Record(Func<RecordingTarget> place)
    {
        ISignalSource source = station.Connect();
        _ = ChannelNames.Locate(plan.Options.Channels ?? [], source.Signal, source.Name);
        _options = plan.Options with { LeftOut = [.. plan.Options.LeftOut, .. RehearsedRecordings(source)] };
        var run = new RunPlan("Calibration")
        {
            Protocol = plan.Protocol,
            Classes = plan.Options.Classes,
            Recording = place,
        };
        RunReport report = plan.Protocol.CoAdaptive ? RecordWithFeedback(run, source) : station.Run(run);
        station.Hub.Say(report.ToText());
        report.RequireWhole();
        return report;
    }

    /// <summary>The verdict of a co-adaptive run is that of its own predictions.</summary>
    public CalibrationResult Train(RunReport run)
    {
        Scorecard? live = run.Score is { Trials: > 0 } score ? score.Card : null;
        return Train(run.Recording!, _options with { LiveScores = live });
    }

    /// <summary>Trains another control on the same recording.</summary>
    public CalibrationResult Train(RunReport run, ControlOption option) =>
        Train(run.Recording!, _options with { Classes = option.Classes, From = default, Survey = false });

    private static List<Fingerprint> RehearsedRecordings(ISignalSource source)
    {
        List<Fingerprint> fingerprints = [];
        foreach (string path in (source as StandInSource)?.Paths ?? [])
        {
            using IRecording recording = Recordings.Open(path);
            fingerprints.Add(FingerprintReader.Read(recording, CancellationToken.None));
        }

        return fingerprints;
    }

    private static bool Fits(ModelDescription model, IReadOnlyList<ClassCue> classes, SignalInfo signal)
    {
        HashSet<string> present = [.. signal.Channels.Select(channel => ChannelNames.Key(channel.Name))];
        IEnumerable<string> names = classes.Select(known => known.Name);
        return model.ClassNames().SequenceEqual(names, StringComparer.OrdinalIgnoreCase)
            && model.Channels.All(channel => present.Contains(ChannelNames.Key(channel)));
    }

    private RunReport RecordWithFeedback(RunPlan run, ISignalSource source)
    {
        CalibrationOptions options = _options.WithRestClass();
        using Model? known = ModelToStartFrom(options, source);
        using Model? blank = known is null
            ? Model.FromBytes(BlankModel.For(options.Classes, options.RestClass, source.Signal))
            : null;
        bool isSwitch = options.RestClass is not null && options.Classes.Count == 2;
        ControlMode control = station.Settings.Control ?? (isSwitch ? ControlMode.SelfPaced : ControlMode.Cued);
        RunReport report = station.Run(
            run with
            {
                Title = "Co-adaptive calibration",
                Model = known ?? blank,
                StartsBlank = known is null,
                Classes = options.Classes,
                Tuning = new Tuning { Control = control },
                Refit = options with { Pool = [] },
            }
        );
        station.ForgetTuning();
        return report;
    }

    /// <summary>
    /// Yesterday's model if one is given, or else other people's if that fits the cap and the classes.
    /// </summary>
    private Model? ModelToStartFrom(CalibrationOptions options, ISignalSource source)
    {
        if (!options.From.IsEmpty)
        {
            return GivenModel(options, source.Signal);
        }

        if (StartModel.For(options, source.Signal) is { } bytes)
        {
            return Model.FromBytes(bytes, "of other people");
        }

        station.Hub.Say(
            "No model of other people fits this cap and these classes, so feedback starts after 5 trials a class."
        );
        return null;
    }

    private static Model GivenModel(CalibrationOptions options, SignalInfo signal)
    {
        Model model = Model.FromBytes(options.From.ToArray(), "to start from");
        if (Fits(model.Description, options.Classes, signal))
        {
            return model;
        }

        string classes = string.Join(", ", model.Description.ClassNames());
        model.Dispose();
        throw new BadInputException(
            $"The model to start from does not fit this run. It needs its own channels, and the classes {classes} "
                + "in that order. Start without --from, or change the protocol."
        );
    }

    /// <summary>If training fails, says how to repeat it without recording again.</summary>
    private CalibrationResult Train(string recording, CalibrationOptions options)
    {
        try
        {
            using IRecording recorded = Recordings.Open(recording);
            return station.Hub.While("Training the model", stop =>
                Calibrator.Calibrate(
                    [.. plan.Earlier, recorded],
                    options,
                    new FitContext(plan.Seed, plan.Progress, stop)
                )
            );
        }
        catch
        {
            string classes = string.Join(',', options.Classes.Select(known => $"{known.Name}={known.Cue}"));
            station.Hub.Say(
                $"The recording '{recording}' is safe. To train on it, give it to 'bci calibrate' "
                    + $"with --classes {classes} --rest {MarkerLabels.Rest}."
            );
            throw;
        }
    }
}
