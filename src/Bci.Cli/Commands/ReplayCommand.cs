using System.CommandLine;
using System.Globalization;
using Bci.Calibration.Diagnostics;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Control;
using Bci.Reports;
using Bci.Runtime;
using Bci.Runtime.Sources;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Settings;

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
        "Draw the latency's histogram and timeline, and the model's step response."
    );
    private readonly FaultOptions _faults;
    private readonly RecordingOptions _reading;
    private readonly LiveOptions _live;
    private readonly ControlOptions _control;

    public ReplayCommand()
        : base(
            "replay",
            "Run a recording through the live threads, paced or flat out, and measure the latency. Exit status 1 "
                + "if its p99 is over the budget.",
            "bci replay run1.vhdr --model me.onnx --speed 1 --decisions run1.csv"
        )
    {
        Add(_file);
        AddAll(_model, _speed, _chunk, _decisions, _report);
        _faults = new FaultOptions(this);
        _reading = new RecordingOptions(this);
        _live = new LiveOptions(this, LiveParts.Decisions, _reading.Unit);
        _control = new ControlOptions(this);
    }

    public static int? Chunk(int? samples) =>
        samples is null or > 0
            ? samples
            : throw new BadInputException($"--chunk is {samples}. Give a number of samples from 1.");

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call, labOutputs: false);
        Tuning tuning = _control.Read(call);
        LinkFaults faults = _faults.Read(call);
        double speed = Speed(call.Get(_speed), faults);
        if (settings.Outputs.Devices.Length > 0 && speed != 1)
        {
            throw new BadInputException("A device is driven only in real time. Give --speed 1 with --outputs.");
        }

        int? chunk = Chunk(call.Get(_chunk));
        string? logPath = call.Get(_decisions);
        string? reportPath = call.Get(_report);
        OutputPaths.Require(reportPath, ".html");
        SessionOutputs.RequireLogPath(logPath);

        using IRecording recording = _reading.Open(call, call.Get(_file));
        using Model model = Model.Load(call.Get(_model)!);
        Invocation.Warn(recording.Warnings);
        using var source = new RecordingSource(recording, speed, chunk) { Faults = faults };
        LatencyReport? page = reportPath is null
            ? null
            : new LatencyReport(recording.SampleCount, source.Signal.SampleRateHz);
        var replay = new ReplayRun(settings, model, message => Invocation.Warn(message))
        {
            Tuning = tuning,
            DecisionsPath = logPath,
            Observer = page,
        };
        RunReport report;
        using (var progress = new ProgressBar("Replaying"))
        {
            report = replay.Execute(source, recording, progress, call.Stop);
        }

        string injected = FaultOptions.Describe(faults);
        if (page is not null)
        {
            // After the replay, so that it disturbs no latency.
            StepResponse? step = StepResponse.Measure(
                model.Description,
                model.CreateClassifier(),
                tuning.SmoothingSeconds
            );
            string subject = Subject(recording, model, speed, injected);
            page.Build(report.Summary, report.Delays!.Value, step, report.BudgetMs, report.Verdict, subject)
                .Save(reportPath!);
        }

        return Print(call, report, injected);
    }

    private static ExitStatus Print(Invocation call, RunReport report, string injected)
    {
        bool hasFaults = injected.Length > 0;
        string preface = hasFaults ? $"Injected   {injected}\n" : "";
        report.Print(call, preface, ("withinBudget", !report.MissesBudget), ("injected", hasFaults ? injected : null));
        if (report.MissesBudget)
        {
            Invocation.Note(report.Verdict);
            return ExitStatus.CheckFailed;
        }

        return ExitStatus.Done;
    }

    private static string Subject(IRecording recording, Model model, double speed, string injected)
    {
        SignalInfo signal = recording.Signal;
        double seconds = recording.SampleCount / signal.SampleRateHz;
        string pace = double.IsPositiveInfinity(speed) ? "flat out" : $"at {speed} times real time";
        string faults = injected.Length > 0 ? $" Injected: {injected}." : "";
        return $"{recording.Name}, {seconds:F0} s of {signal.Channels.Count} channels "
            + $"at {signal.SampleRateHz:0.##} Hz, "
            + $"through {model.Description.Pipeline}, {pace}.{faults}";
    }

    private static double Speed(string? text, LinkFaults faults)
    {
        text ??= faults.Delays ? "1" : "max";
        double speed = double.PositiveInfinity;
        bool isMax = text.Equals("max", StringComparison.OrdinalIgnoreCase);
        if (
            !isMax
            && !(
                double.TryParse(text.TrimEnd('x'), NumberStyles.Float, CultureInfo.InvariantCulture, out speed)
                && speed > 0
            )
        )
        {
            throw new BadInputException($"--speed is '{text}'. Give max, or a number above 0 where 1 is real time.");
        }

        if (faults.Delays && double.IsPositiveInfinity(speed))
        {
            throw new BadInputException(
                "Jitter and bursts delay blocks, but at --speed max no block has a time. "
                    + "Give --speed 1, or another number."
            );
        }

        return speed;
    }
}
