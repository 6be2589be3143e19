using System.CommandLine;
using System.Globalization;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Reports;
using Bci.Runtime;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Settings;
using Bci.Runtime.Sources;

namespace Bci.Cli.Commands;

internal sealed class ReplayCommand : BciCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "The recording." };
    private readonly Option<string> _model = new("--model")
    {
        Description = "The model, from 'bci calibrate'.",
        HelpName = "M.onnx",
        Required = true,
    };
    private readonly Option<string> _speed = LiveOptions.Text(
        "--speed",
        "max|N",
        "A multiple of real time, or max, which never skips. Default: max, or 1 with jitter or bursts."
    );
    private readonly Option<int?> _chunk = new("--chunk")
    {
        Description = "Samples per block. It changes no decision. Default: 20 ms of them.",
        HelpName = "N",
    };
    private readonly Option<string> _decisions = LiveOptions.Text("--decisions", "D.csv", "Log every decision.");
    private readonly Option<string> _report = LiveOptions.Text(
        "--report",
        "R.html",
        "Draw the latency's histogram and timeline."
    );
    private readonly FaultOptions _faults;
    private readonly RecordingOptions _reading;
    private readonly LiveOptions _live;

    public ReplayCommand()
        : base(
            "replay",
            "Run a recording through the live threads, paced or flat out, and measure the latency. Exit status 1 if its p99 is over the budget.",
            "bci replay run1.vhdr --model me.onnx --speed 1 --decisions run1.csv"
        )
    {
        Add(_file);
        Array.ForEach<Option>([_model, _speed, _chunk, _decisions, _report], Add);
        _faults = new FaultOptions(this);
        _reading = new RecordingOptions(this);
        _live = new LiveOptions(this, LiveParts.Decisions, _reading.Unit);
    }

    public static int? Chunk(int? samples) =>
        samples is null or > 0
            ? samples
            : throw new BadInputException($"--chunk is {samples}. Give a number of samples from 1.");

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call, labOutputs: false);
        LinkFaults faults = _faults.Read(call);
        (double speed, int? chunk) = (
            Speed(call.Get(_speed) ?? (faults.Delays ? "1" : "max")),
            Chunk(call.Get(_chunk))
        );
        if (faults.Delays && double.IsPositiveInfinity(speed))
        {
            throw new BadInputException(
                "Jitter and bursts delay blocks, but at --speed max no block has a time. Give --speed 1, or another number."
            );
        }

        (string? logPath, string? reportPath) = (call.Get(_decisions), call.Get(_report));
        OutputPaths.Require(reportPath, ".html");
        RunOutputs.RequireLogPath(logPath);
        using IRecording recording = _reading.Open(call, call.Get(_file));
        using Model model = Model.Load(call.Get(_model)!);
        Invocation.Warn(recording.Warnings);

        using var source = new RecordingSource(recording, speed, chunk) { Faults = faults };
        using var outputs = new RunOutputs(settings, model);
        using AtomicFile? logFile = logPath is null ? null : new AtomicFile(logPath);
        using DecisionLog? log = logFile is null
            ? null
            : new DecisionLog(logFile.Path, RunOutputs.ClassNames(model), logFile.Stream);
        PipelineOptions options = outputs.Options(log, message => Invocation.Warn(message));
        LatencyReport? page = reportPath is null
            ? null
            : new LatencyReport(recording.SampleCount, source.Signal.SampleRateHz);
        using var pipeline = LivePipeline.Start(
            source,
            model,
            page is null ? options : options with { Outputs = [.. options.Outputs, page] }
        );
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
        var report = new RunReport(summary, source.Signal, settings.BudgetMs, pipeline.Decoder!.Delays)
        {
            WasQuit = true,
            ShowsSteps = true,
        };
        string injected = FaultOptions.Describe(faults),
            pace = source.IsFlatOut ? "flat out" : $"at {speed} times real time";
        page?.Build(
                report.Summary,
                report.Delays!.Value,
                report.BudgetMs,
                report.Verdict,
                $"{recording.Name}, {report.Seconds:F0} s of {source.Signal.Channels.Count} channels at {source.Signal.SampleRateHz:0.##} Hz, "
                    + $"through {model.Description.Pipeline}, {pace}.{(injected.Length > 0 ? $" Injected: {injected}." : "")}"
            )
            .Save(reportPath!);
        report.Print(
            call,
            injected.Length > 0 ? $"Injected   {injected}\n" : "",
            ("withinBudget", !report.MissesBudget),
            ("injected", injected.Length > 0 ? injected : null)
        );
        if (report.MissesBudget)
        {
            Invocation.Note(report.Verdict);
        }

        return report.MissesBudget ? ExitStatus.CheckFailed : ExitStatus.Done;
    }

    private static double Speed(string text) =>
        text.Equals("max", StringComparison.OrdinalIgnoreCase) ? double.PositiveInfinity
        : double.TryParse(text.TrimEnd('x'), NumberStyles.Float, CultureInfo.InvariantCulture, out double speed)
        && speed > 0
            ? speed
        : throw new BadInputException($"--speed is '{text}'. Give max, or a number above 0 where 1 is real time.");
}
