using System.CommandLine;
using System.Globalization;
using Bci.Cli.Live;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Runtime;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Settings;
using Bci.Runtime.Sources;

namespace Bci.Cli.Commands;

internal sealed class ReplayCommand : BciCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "The recording." };
    private readonly Option<string> _model = new("--model") { Description = "The model, from 'bci calibrate'.", HelpName = "M.onnx", Required = true };
    private readonly Option<string> _speed = LiveOptions.Text("--speed", "max|N", "A multiple of real time, or max, which never skips. Default: max.");
    private readonly Option<int?> _chunk = new("--chunk") { Description = "Samples per block. It changes no decision. Default: 20 ms of them.", HelpName = "N" };
    private readonly Option<string> _decisions = LiveOptions.Text("--decisions", "D.csv", "Log every decision.");
    private readonly RecordingOptions _reading;
    private readonly LiveOptions _live;

    public ReplayCommand()
        : base("replay", "Run a recording through the live threads, paced or flat out, and measure the latency.", "bci replay run1.vhdr --model me.onnx --speed 1 --decisions run1.csv")
    {
        Add(_file);
        Array.ForEach<Option>([_model, _speed, _chunk, _decisions], Add);
        _reading = new RecordingOptions(this);
        _live = new LiveOptions(this, LiveParts.Decisions, _reading.Unit);
    }

    public static int? Chunk(int? samples) => samples is null or > 0 ? samples : throw new BadInputException($"--chunk is {samples}. Give a number of samples from 1.");

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call, labOutputs: false);
        (double speed, int? chunk, string? logPath) = (Speed(call.Get(_speed) ?? "max"), Chunk(call.Get(_chunk)), call.Get(_decisions));
        RunOutputs.RequireLogPath(logPath);
        using IRecording recording = _reading.Open(call, call.Get(_file));
        using Model model = Model.Load(call.Get(_model)!);
        Invocation.Warn(recording.Warnings);

        using var source = new RecordingSource(recording, speed, chunk);
        using var outputs = new RunOutputs(settings, model);
        using AtomicFile? logFile = logPath is null ? null : new AtomicFile(logPath);
        using DecisionLog? log = logFile is null ? null : new DecisionLog(logFile.Path, RunOutputs.ClassNames(model), logFile.Stream);
        using var pipeline = LivePipeline.Start(source, model, outputs.Options(log, message => Invocation.Warn(message)));
        using (var progress = new ProgressBar("Replaying"))
        {
            while (!pipeline.WaitForEnd(200, call.Stop))
            {
                progress.Report(pipeline.SampleCount / (double)recording.SampleCount);
            }
        }

        RunSummary summary = pipeline.Stop();
        if (summary.Failure is null)
        {
            log?.Dispose();
            logFile?.Commit();
        }

        summary = summary with { Warnings = [.. recording.Warnings, .. summary.Warnings] };
        return new RunReport(summary, source.Signal, settings.BudgetMs, pipeline.Decoder!.Delays) { WasQuit = true }.Print(call);
    }

    private static double Speed(string text) => text.Equals("max", StringComparison.OrdinalIgnoreCase) ? double.PositiveInfinity
        : double.TryParse(text.TrimEnd('x'), NumberStyles.Float, CultureInfo.InvariantCulture, out double speed) && speed > 0 ? speed
        : throw new BadInputException($"--speed is '{text}'. Give max, or a number above 0 where 1 is real time.");
}
