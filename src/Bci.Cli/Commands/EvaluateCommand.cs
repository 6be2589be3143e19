using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Runtime;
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
        Description = "The model to score, or 'starter'.",
        HelpName = "M.onnx",
        Required = true,
    };
    private readonly ClassOptions _classes;
    private readonly RecordingOptions _reading;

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
    }

    public override ExitStatus Run(Invocation call)
    {
        using Model model = Model.Load(call.Get(_model)!);
        using var opened = new OpenRecordings();
        IRecording[] recordings = opened.Add(_reading.OpenAll(call, call.Get(_files)));
        List<string> warnings =
        [
            .. recordings
                .Where(recording =>
                    model.Description.Calibration?.Recordings.Contains(Path.GetFileName(recording.Name)) == true
                )
                .Select(recording =>
                    $"The model was calibrated on a file named '{Path.GetFileName(recording.Name)}'. If this is that file, its score is too good to be true."
                ),
        ];

        Scorecard scores;
        using (var progress = new ProgressBar("Evaluating"))
        {
            scores = Evaluator.Evaluate(
                recordings,
                model.Description,
                model.CreateClassifier(),
                _classes.Classes(call),
                _classes.Rest(call),
                warnings,
                new FitContext(0, progress, call.Stop)
            );
        }

        IReadOnlyList<ClassCue> classes = model.Description.Classes;
        JsonObject json = ScoreText.ToJson(scores);
        json["warnings"] = warnings.ToJson();
        json["perTrial"] = scores.Trials.ToJson(trial => new JsonObject
        {
            ["file"] = trial.Recording,
            ["sample"] = trial.Sample,
            ["label"] = classes[trial.Label].Name,
            ["predicted"] = classes[trial.Predicted].Name,
            ["command"] = trial.FirstCommand < 0 ? null : classes[trial.FirstCommand].Name,
        });
        Invocation.Warn(warnings);
        call.Print(json, string.Join('\n', ScoreText.Lines(scores)));
        return ExitStatus.Done;
    }
}
