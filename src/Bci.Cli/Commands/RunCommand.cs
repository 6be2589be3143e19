using System.CommandLine;
using Bci.Cli.Live;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Runtime;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Protocols;
using Bci.Runtime.Recording;
using Bci.Runtime.Settings;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;

namespace Bci.Cli.Commands;

internal sealed class RunCommand : BciCommand
{
    private readonly Option<string> _model = new("--model")
    {
        Description = "The model, from 'bci calibrate'.",
        HelpName = "M.onnx",
        Required = true,
    };
    private readonly Option<double?> _seconds = LiveOptions.Number(
        "--seconds",
        "N",
        "Stop after this long. Default: at Ctrl+C, or at the end of the protocol."
    );
    private readonly Option<string> _decisions = LiveOptions.Text("--decisions", "D.csv", "Log every decision.");
    private readonly Option<string> _protocol = LiveOptions.Text(
        "--protocol",
        "NAME|FILE",
        "Cue trials and score them, as graz-feedback does. Default: no cues."
    );
    private readonly RecordOptions _recording;
    private readonly LiveOptions _live;

    public RunCommand()
        : base(
            "run",
            "Decode a live source, show feedback and publish the decisions.",
            "bci run --model me.onnx --source lsl:type=EEG --record run1.vhdr"
        )
    {
        Array.ForEach<Option>([_model, _seconds, _decisions, _protocol], Add);
        _recording = new RecordOptions(this, RecordOptions.RecordOption());
        _live = new LiveOptions(this, LiveParts.Source | LiveParts.Window | LiveParts.Decisions);
    }

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call);
        double? seconds = LiveOptions.Positive(call, _seconds);
        Protocol? protocol = call.Get(_protocol) is { } name ? Protocol.Load(name) : null;
        RecordingTarget? target = _recording.Target(call);
        string? logPath = call.Get(_decisions);
        RunOutputs.RequireLogPath(logPath);
        if (
            logPath is not null
            && target is not null
            && target.Files.Select(Path.GetFullPath).Contains(Path.GetFullPath(logPath))
        )
        {
            throw new BadInputException(
                $"'{logPath}' will be a part of the recording. Choose another name for --decisions."
            );
        }

        var loaded = new Lazy<Model>(() => Model.Load(call.Get(_model)!));
        if (settings.Source.Trim() is "sim" or "sim:")
        {
            settings.Source = SimulatedCapFor(loaded.Value);
        }

        // Finding a stream is mostly waiting, so the model is loaded and compiled meanwhile. A bad model ends the search.
        using var giveUp = CancellationTokenSource.CreateLinkedTokenSource(call.Stop);
        Task<ISignalSource> connecting = Task.Factory.StartNew(
            () => SignalSources.Open(settings.Source, settings.ToSourceOptions(), giveUp.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            using Model model = loaded.Value;
            WarnIfUnusable(model);
            WarmUp.Run(model, SignalInfo.Eeg(model.Description.SampleRateHz, model.Description.Channels));
            using var outputs = new RunOutputs(settings, model);
            using Screens screens = _live.OpenScreens(call, settings);
            ISignalSource source = screens.While(
                $"Connecting to {settings.Source}",
                quit => connecting.WaitAsync(quit).GetAwaiter().GetResult(),
                call.Stop
            );
            var run = new LiveRun(settings, screens, "Decoding")
            {
                Model = model,
                Outputs = outputs,
                Protocol = protocol,
                Recording = target,
                DecisionsPath = logPath,
                Seconds = seconds,
            };
            return run.Execute(source, call.Stop).Print(call);
        }
        finally
        {
            giveUp.Cancel();
            connecting
                .ContinueWith(
                    done => (done.IsCompletedSuccessfully ? done.Result : null)?.Dispose(),
                    TaskScheduler.Default
                )
                .Wait();
        }
    }

    // A rehearsal should not fail because the simulated cap is smaller than the person's.
    private static string SimulatedCapFor(Model model)
    {
        IEnumerable<string> smallCap = new SimulatedSubject().Signal.Channels.Select(channel =>
            ChannelNames.Key(channel.Name)
        );
        return model.Description.Channels.Select(ChannelNames.Key).Except(smallCap).Any() ? "sim:channels=64" : "sim:";
    }

    public static void WarnIfUnusable(Model model)
    {
        if (model.Description.Calibration is { Usable: false } calibration)
        {
            Invocation.Warn(
                $"This model did no better than chance in calibration ({100 * calibration.Accuracy:F0}% on {calibration.Trials} trials), so its commands mean little."
            );
        }
    }
}
