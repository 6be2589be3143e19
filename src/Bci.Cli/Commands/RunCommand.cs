using System.CommandLine;
using Bci.Cli.Live;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Runtime;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Recording;
using Bci.Runtime.Simulation;
using Bci.Sessions.Protocols;
using Bci.Sessions.Runs;
using Bci.Sessions.Settings;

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
    private readonly ControlOptions _control;

    public RunCommand()
        : base(
            "run",
            "Decode a live source, show feedback and publish the decisions.",
            "bci run --model me.onnx --source lsl:type=EEG --record run1.vhdr"
        )
    {
        AddAll(_model, _seconds, _decisions, _protocol);
        _recording = new RecordOptions(this, RecordOptions.RecordOption());
        _live = new LiveOptions(this, LiveParts.Source | LiveParts.Window | LiveParts.Decisions);
        _control = new ControlOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        RuntimeSettings settings = _live.Read(call);
        RecordingTarget? target = _recording.Target(call);
        string modelPath = call.Get(_model)!;
        var plan = new RunPlan("Decoding")
        {
            ModelPath = modelPath,
            Tuning = _control.Read(call),
            Protocol = call.Get(_protocol) is { } name ? Protocol.Load(name) : null,
            Recording = target is null ? null : () => target,
            DecisionsPath = LogPath(call, target),
            Seconds = LiveOptions.Positive(call, _seconds),
        };

        var loaded = new Lazy<Model>(() => Model.Load(modelPath));
        if (settings.Source.Trim() is "sim" or "sim:")
        {
            settings.Source = SimulatedCapFor(loaded.Value);
        }

        // Finding a stream is mostly waiting, so the model is loaded and compiled meanwhile.
        using Screens screens = _live.OpenScreens(call, settings);
        screens.Session.BeginConnecting();
        using Model model = loaded.Value;
        WarnIfUnusable(model);
        WarmUp.Run(model, SignalInfo.Eeg(model.Description.SampleRateHz, model.Description.Channels));
        return screens.Show(session => session.Run(plan with { Model = model })).Print(call);
    }

    // A rehearsal should not fail because the simulated cap is smaller than the person's.
    private static string SimulatedCapFor(Model model)
    {
        IEnumerable<string> smallCap = new SimulatedSubject().Signal.Channels.Select(channel =>
            ChannelNames.Key(channel.Name)
        );
        return model.Description.Channels.Select(ChannelNames.Key).Except(smallCap).Any() ? "sim:channels=64" : "sim:";
    }

    private static void WarnIfUnusable(Model model)
    {
        if (model.Description.Calibration is { Usable: false } calibration)
        {
            Invocation.Warn(
                $"This model did no better than chance in calibration ({calibration.Accuracy:0%} on "
                    + $"{calibration.Trials} trials), so its commands mean little."
            );
        }
    }

    private string? LogPath(Invocation call, RecordingTarget? target)
    {
        string? path = call.Get(_decisions);
        SessionOutputs.RequireLogPath(path);
        if (
            path is not null
            && target is not null
            && target.Files.Select(Path.GetFullPath).Contains(Path.GetFullPath(path))
        )
        {
            throw new BadInputException(
                $"'{path}' will be a part of the recording. Choose another name for --decisions."
            );
        }

        return path;
    }
}
