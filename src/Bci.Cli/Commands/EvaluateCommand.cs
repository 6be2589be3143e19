using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Runtime;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

internal sealed class EvaluateCommand : BciCommand
{
    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "Cued recordings, in order of time.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _model = new("--model")
    {
        Description = "The model to score, 'starter' or 'starter-switch'.",
        HelpName = "M.onnx",
        Required = true,
    };
    private readonly ClassOptions _classes;
    private readonly RecordingOptions _reading;
    private readonly ControlOptions _control;

    public EvaluateCommand()
        : base(
            "evaluate",
            "Score a model on cued recordings through the live decoder.",
            "bci evaluate run3.vhdr --model model.onnx"
        )
    {
        Add(_files);
        Add(_model);
        _classes = new ClassOptions(this);
        _reading = new RecordingOptions(this);
        _control = new ControlOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        Tuning tuning = _control.Read(call);
        using Model model = Model.Load(call.Get(_model)!);
        using var opened = new OpenRecordings();
        IRecording[] recordings = opened.Add(_reading.OpenAll(call, call.Get(_files)));

        // The evaluator knows a model's recordings by their content. Older models hold only their names.
        List<string> warnings = model.Description.Sources is null
            ? [.. OverlapWarnings(model.Description, recordings)]
            : [];
        Scorecard scores;
        using (var progress = new ProgressBar("Evaluating"))
        {
            scores = Evaluator.Evaluate(
                recordings,
                model.Description,
                model.CreateClassifier(),
                tuning,
                _classes.Classes(call),
                _classes.Rest(call),
                warnings,
                new FitContext(Progress: progress, Cancellation: call.Stop)
            );
        }

        JsonObject json = ScoreText.ToJson(scores);
        json["control"] = ControlText.NameOf(tuning, model.Description);
        json["warnings"] = warnings.ToJson();
        json["perTrial"] = scores.Trials.ToJson(trial => ToJson(trial, model.Description.Classes));
        (string File, Tally Score)[] files = PerFile(scores, model.Description);
        json["perFile"] = files.ToJson(ToJson);
        Invocation.Warn(warnings);
        call.Print(json, [.. ScoreText.Lines(scores), .. recordings.Length > 1 ? FileLines(files) : []]);
        return ExitStatus.Done;
    }

    private static IEnumerable<string> OverlapWarnings(ModelDescription model, IRecording[] recordings)
    {
        IEnumerable<string> names = recordings.Select(recording => Path.GetFileName(recording.Name));
        foreach (string name in names.Intersect(model.Calibration?.Recordings ?? []))
        {
            yield return $"The model was calibrated on a file named '{name}'. "
                + "If this is that file, its score is too good to be true.";
        }
    }

    private static JsonObject ToJson(TrialScore trial, IReadOnlyList<ClassCue> classes) =>
        new()
        {
            ["file"] = trial.Recording,
            ["sample"] = trial.Sample,
            ["label"] = classes[trial.Label].Name,
            ["predicted"] = classes[trial.Predicted].Name,
            ["command"] = trial.FirstCommand < 0 ? null : classes[trial.FirstCommand].Name,
        };

    /// <summary>A file without a trial has no row.</summary>
    private static (string File, Tally Score)[] PerFile(Scorecard scores, ModelDescription model) =>
        [
            .. scores
                .Trials.GroupBy(trial => trial.Recording)
                .Select(file => (file.Key, Tally.Of([.. file], model.RestClass))),
        ];

    private static IEnumerable<string> FileLines((string File, Tally Score)[] files)
    {
        string[] headers = ["File", "Trials", "Accuracy (95%)", "Hits", "Wrong", "Time to command"];
        return TextColumns.Lines(headers, files.Select(Cells)).Prepend("");

        static string[] Cells((string File, Tally Score) row) =>
            [
                row.File,
                $"{row.Score.Trials}",
                ProgressText.Accuracy(row.Score),
                $"{row.Score.HitRate:0%}",
                $"{row.Score.WrongRate:0%}",
                row.Score.SecondsToCommand is { } seconds ? $"{seconds:F1} s" : "",
            ];
    }

    private static JsonObject ToJson((string File, Tally Score) row) =>
        new()
        {
            ["file"] = row.File,
            ["trials"] = row.Score.Trials,
            ["accuracy"] = row.Score.Accuracy,
            ["accuracyLow"] = row.Score.Interval?.Low,
            ["accuracyHigh"] = row.Score.Interval?.High,
            ["hitRate"] = row.Score.HitRate,
            ["wrongCommandRate"] = row.Score.WrongRate,
            ["secondsToDecision"] = row.Score.SecondsToCommand,
        };
}
