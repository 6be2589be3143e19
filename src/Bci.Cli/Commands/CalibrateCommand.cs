using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Storage;
using Bci.Calibration.Training;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats;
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
        string? reportPath = call.Get(_report);
        OutputPaths.Require(output, ".onnx");
        OutputPaths.Require(reportPath, ".html");

        CalibrationResult result = _live.IsOn(call) ? CalibrateLive(call) : CalibrateOnFiles(call);
        ModelOutput.Save(output, result.ModelBytes.ToArray());
        IReadOnlyList<string> warnings = result.Warnings;
        List<string> lines = [.. ScoreText.Lines(result), $"Model      {output}"];
        if (reportPath is not null)
        {
            warnings = Report(call, result, reportPath);
            lines.Add($"Report     {reportPath}");
        }

        JsonObject json = ScoreText.ToJson(result);
        json["warnings"] = warnings.ToJson();
        Invocation.Warn(warnings);
        call.Print(json, lines);
        return ExitStatus.Done;
    }

    private CalibrationResult CalibrateOnFiles(Invocation call)
    {
        ClassCue[] classes = _classes.Classes(call) ?? [new("left", "left"), new("right", "right")];
        CalibrationOptions options = _training.Read(call, classes, _classes.Rest(call));

        // Before any file is opened: in "--classes left=T1 right=T2", the second class passes for a file.
        Cues.RequireDistinct(options.Classes, options.RestCue);
        using var opened = new OpenRecordings();
        using var heapLimit = new HeapLimit();
        using var progress = new ProgressBar("Calibrating");
        IRecording[] own = opened.Add(_reading.OpenAll(call, call.Get(_files)));
        IRecording[] pool = opened.Add(_reading.OpenAll(call, call.Get(_pool) ?? [], areBeside: true));
        using Runtime.Model? from = options.From.IsEmpty ? null : Runtime.Model.FromBytes(options.From.ToArray());
        options = options with { Pool = pool, FromClassifier = from?.CreateClassifier() };
        return Calibrator.Calibrate(own, options, _training.Context(call, progress));
    }

    private CalibrationResult CalibrateLive(Invocation call)
    {
        using var opened = new OpenRecordings();
        IRecording[] earlier = opened.Add(_reading.OpenAll(call, call.Get(_files), areBeside: true));
        IRecording[] pool = opened.Add(_reading.OpenAll(call, call.Get(_pool) ?? [], areBeside: true));
        return _live.Calibrate(call, _training, _classes.Classes(call), _classes.Rest(call), earlier, pool);
    }

    private IReadOnlyList<string> Report(Invocation call, CalibrationResult result, string path)
    {
        using var opened = new OpenRecordings();
        using var heapLimit = new HeapLimit();
        using var progress = new ProgressBar("Writing the report");
        IRecording[] recordings = opened.Add(_reading.OpenAll(call, call.Get(_files), areBeside: _live.IsOn(call)));
        var report = new CalibrationReport(result, recordings, call.Stop);
        report.Build(_training.Context(call, progress)).Save(path);
        return report.Warnings;
    }
}
