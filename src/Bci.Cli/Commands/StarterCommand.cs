using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Auto;
using Bci.Calibration.Training;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Runtime;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

internal sealed class StarterCommand : BciCommand
{
    private readonly Option<string> _channels = new("--channels")
    {
        Description = "The cap's channels, by their standard names. Those near the motor strip are used.",
        HelpName = "C3,Cz,C4",
        Required = true,
    };
    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The model to write.",
        HelpName = "M.onnx",
        Required = true,
    };
    private readonly ClassOptions _classes;

    public StarterCommand()
        : base(
            "starter",
            "Make a model for a cap from other people, without any recording.",
            "bci starter --channels F3,F4,T3,C3,Cz,C4,T4,P3,P4 --classes right --rest rest -o start.onnx"
        )
    {
        AddAll(_channels, _output);
        _classes = new ClassOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        string output = call.Get(_output)!;
        OutputPaths.Require(output, ".onnx");
        ClassCue[] classes = _classes.Classes(call) ?? [new("left", "left"), new("right", "right")];
        var options = new CalibrationOptions(classes) { RestCue = _classes.Rest(call) };
        Cues.RequireDistinct(classes, options.RestCue);
        IReadOnlyList<string> names = OptionText.Words(call.Get(_channels)) ?? [];
        ChannelInfo[] channels = [.. names.DistinctBy(ChannelNames.Key).Select(name => new ChannelInfo(name))];
        byte[]? bytes = channels.Length > 0 ? StartModel.For(options, new SignalInfo(Hop.RateHz, channels)) : null;
        if (bytes is null)
        {
            throw new BadInputException(
                "A starter needs electrodes at or beside both C3 and C4, and either the classes left and right "
                    + "or one hand with --rest. For anything else, record cued trials and run 'bci calibrate'."
            );
        }

        using Model model = Model.FromBytes(bytes);
        ModelOutput.Save(output, bytes);
        call.Print(
            new JsonObject { ["output"] = output, ["channels"] = model.Description.Channels.ToJson() },
            $"Wrote {output}, on {string.Join(", ", model.Description.Channels)}.\n"
                + "Its thresholds fit nobody in particular. Calibrate before it drives a device."
        );
        return ExitStatus.Done;
    }
}
