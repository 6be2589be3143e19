using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Training;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats;
using Bci.Formats.Files;
using Bci.Reports;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

internal sealed class CalibrateCommand : BciCommand
{
    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "The person's cued recordings, in order of time.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The model to write.",
        HelpName = "M.onnx",
        Required = true,
    };
    private readonly Option<string> _report = new("--report")
    {
        Description = "A page that explains the verdict.",
        HelpName = "R.html",
    };
    private readonly Option<string[]> _pool = new("--pool")
    {
        Description =
            "Recordings of earlier days or other people to learn from as well. They are aligned and never scored.",
        HelpName = "FILE...",
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly ClassOptions _classes;
    private readonly TrainingOptions _training;
    private readonly RecordingOptions _reading;
    private readonly LiveCalibrateOptions _live;

    public CalibrateCommand()
        : base(
            "calibrate",
            "Train a model on cued recordings and say whether it is usable.",
            "bci calibrate run1.vhdr run2.vhdr --classes left,right --rest rest -o model.onnx"
        )
    {
        Add(_files);
        Add(_output);
        Add(_report);
        _classes = new ClassOptions(this);
        _training = new TrainingOptions(this);
        Add(_pool);
        _reading = new RecordingOptions(this);
        _live = new LiveCalibrateOptions(this, _reading.Unit);
    }

    public override ExitStatus Run(Invocation call)
    {
        string output = call.Get(_output)!;
        string[] files = call.Get(_files),
            pooled = call.Get(_pool) ?? [];
        string? reportPath = call.Get(_report);
        OutputPaths.Require(output, ".onnx");
        OutputPaths.Require(reportPath, ".html");
        CalibrationOptions options = _training.Read(
            call,
            _classes.Classes(call) ?? [new("left", "left"), new("right", "right")],
            _classes.Rest(call)
        );

        if (!_live.IsOn(call))
        {
            // Before any file is opened: in "--classes left=T1 right=T2", the second class passes for a file.
            Cues.RequireDistinct(options.Classes, options.RestCue);
        }

        CalibrationResult result;
        using (var opened = new OpenRecordings())
        using (var progress = new ProgressBar("Calibrating"))
        {
            IReadOnlyList<IRecording> recordings = opened.Add(_reading.OpenAll(call, files)),
                pool = opened.Add(_reading.OpenAll(call, pooled));
            result = _live.IsOn(call)
                ? _live.Calibrate(call, _training, _classes.Classes(call), recordings, pool)
                : Calibrator.Calibrate(recordings, options with { Pool = pool }, _training.Context(call, progress));
        }

        AtomicFile.WriteBytes(output, result.ModelBytes.ToArray());
        IReadOnlyList<string> warnings = reportPath is null ? result.Warnings : Report(call, result, files, reportPath);
        JsonObject json = ScoreText.ToJson(result);
        json["warnings"] = warnings.ToJson();
        Invocation.Warn(warnings);
        call.Print(
            json,
            string.Join(
                '\n',
                [
                    .. ScoreText.Lines(result),
                    $"Model      {output}",
                    .. reportPath is null ? Array.Empty<string>() : [$"Report     {reportPath}"],
                ]
            )
        );
        return ExitStatus.Done;
    }

    private IReadOnlyList<string> Report(Invocation call, CalibrationResult result, string[] files, string path)
    {
        using var opened = new OpenRecordings();
        using var progress = new ProgressBar("Writing the report");
        var report = new CalibrationReport(result, opened.Add(_reading.OpenAll(call, files)), call.Stop);
        report.Build(_training.Context(call, progress)).Save(path);
        return report.Warnings;
    }
}
