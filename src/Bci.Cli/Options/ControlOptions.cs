using System.CommandLine;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Control;

namespace Bci.Cli.Options;

/// <summary>The options that say how a model's evidence becomes commands.</summary>
internal sealed class ControlOptions
{
    private readonly Option<string> _control = LiveOptions.Text(
        "--control",
        "self-paced|cued",
        "Self-paced gives a command whenever the evidence is enough; cued gives one a trial. Default: self-paced."
    );
    private readonly Option<string> _commands = LiveOptions.Text(
        "--commands",
        "always|trials|cued-class",
        "Limits commands to cued trials, or to the cued class in them. Default: always."
    );
    private readonly Option<double?> _dwell = LiveOptions.Number(
        "--dwell-ms",
        "MS",
        "How long a class must stay active to become a command. Default: the model's."
    );
    private readonly Option<double?> _refractory = LiveOptions.Number(
        "--refractory-ms",
        "MS",
        "The pause after a command. Default: the model's."
    );
    private readonly Option<double?> _threshold;
    private readonly Option<double?> _falseActivations;

    /// <param name="training">The command's training options, whose thresholds then serve here too.</param>
    public ControlOptions(Command command, TrainingOptions? training = null)
    {
        _control.AcceptOnlyFromAmong("self-paced", "cued");
        _commands.AcceptOnlyFromAmong("always", "trials", "cued-class");
        command.Add(_control);
        command.Add(_commands);
        command.Add(_dwell);
        command.Add(_refractory);
        _threshold = training?.Threshold
            ?? LiveOptions.Number(
                "--threshold",
                "P",
                "The probability from which a class is active, instead of the model's."
            );
        _falseActivations = training?.FalseActivations
            ?? LiveOptions.Number(
                "--false-activations",
                "PER-MINUTE",
                "Takes the thresholds for this rate at rest from the model's curve. More gives more hits."
            );
        if (training is null)
        {
            command.Add(_threshold);
            command.Add(_falseActivations);
        }
    }

    public Tuning Read(Invocation call)
    {
        var tuning = new Tuning
        {
            Control = call.Get(_control) switch
            {
                "cued" => ControlMode.Cued,
                "self-paced" => ControlMode.SelfPaced,
                _ => null,
            },
            Limit = call.Get(_commands) switch
            {
                "always" => CommandLimit.Always,
                "trials" => CommandLimit.Trials,
                "cued-class" => CommandLimit.CuedClass,
                _ => null,
            },
            Threshold = call.Get(_threshold),
            FalseActivationsPerMinute = call.Get(_falseActivations),
            DwellMs = Time(call, _dwell, mostMs: 60_000),
            RefractoryMs = Time(call, _refractory, mostMs: 600_000),
        };
        bool hasThreshold = tuning.Threshold is not null || tuning.FalseActivationsPerMinute is not null;
        if (tuning.Control == ControlMode.Cued && hasThreshold)
        {
            throw new BadInputException(
                "Cued control chooses in every trial and has no threshold. "
                    + "Leave out --threshold and --false-activations, or use --control self-paced."
            );
        }

        if (tuning is { Threshold: not null, FalseActivationsPerMinute: not null })
        {
            Invocation.Warn("--threshold is given, so --false-activations has no effect.");
        }

        return tuning;
    }

    private static double? Time(Invocation call, Option<double?> option, double mostMs)
    {
        double? ms = call.Get(option);
        if (ms is not null && !(ms >= 0 && ms <= mostMs))
        {
            throw new BadInputException($"{option.Name} is {ms}. Give a number from 0 to {mostMs}.");
        }

        return ms;
    }
}
