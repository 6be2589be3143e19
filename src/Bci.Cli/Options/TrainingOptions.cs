using System.CommandLine;
using Bci.Calibration;
using Bci.Cli.Shell;
using Bci.Core;

namespace Bci.Cli.Options;

/// <summary>The options that say how a model is trained, for every command that calibrates.</summary>
internal sealed class TrainingOptions
{
    private readonly Option<string> _pipeline = new("--pipeline")
    {
        Description = "Steps joined by '+', such as orica+psd+lr; see 'bci pipelines'. Default: auto.",
        HelpName = "NAME",
    };
    private readonly Option<int> _seed = new("--seed")
    {
        Description = "The same seed gives the same model, byte for byte.",
        HelpName = "N",
    };
    private readonly Option<string> _channels = new("--channels")
    {
        Description = "The channels to use, instead of the pipeline's choice.",
        HelpName = "C3,Cz,C4",
    };
    private readonly Option<string> _components = new("--components")
    {
        Description = "The most components that an ICA step keeps; 'auto' counts them. Default: 24.",
        HelpName = "N|auto",
    };
    private readonly Option<string> _band = new("--band")
    {
        Description = "The band to decode, in Hz. Below 7 Hz, gaze passes for imagery. Default: 7-30.",
        HelpName = "LOW-HIGH",
    };
    private readonly Option<string> _reference = new("--reference")
    {
        Description = "Default: average from 8 channels on.",
        HelpName = "average|none",
    };
    private readonly Option<double?> _window = new("--window")
    {
        Description = "The length of a window, instead of the pipeline's choice.",
        HelpName = "SECONDS",
    };
    public Option<double?> FalseActivations { get; } =
        new("--false-activations")
        {
            Description = "The rate at rest that the threshold is fitted to. More gives more hits. Default: 2.",
            HelpName = "PER-MINUTE",
        };
    public Option<double?> Threshold { get; } =
        new("--threshold")
        {
            Description = "The probability from which a class is a command, instead of a fitted one.",
            HelpName = "P",
        };
    private readonly Option<string> _from = new("--from")
    {
        Description = "A model to refine, or 'starter'. For an imported network, only the controller is fitted.",
        HelpName = "MODEL",
    };

    public TrainingOptions(Command command)
    {
        _reference.AcceptOnlyFromAmong("average", "none");
        List<Option> options =
        [
            _pipeline,
            _seed,
            _channels,
            _components,
            _band,
            _reference,
            _window,
            FalseActivations,
            Threshold,
            _from,
        ];
        options.ForEach(command.Add);
    }

    public int Seed(Invocation call) => call.Get(_seed);

    public FitContext Context(Invocation call, IProgress<double>? progress) =>
        new(call.Get(_seed), progress, call.Stop);

    public CalibrationOptions Read(Invocation call, IReadOnlyList<ClassCue> classes, string? restCue)
    {
        var defaults = new CalibrationOptions(classes);
        return defaults with
        {
            Pipeline = call.Get(_pipeline) ?? defaults.Pipeline,
            RestCue = restCue,
            Channels = OptionText.Words(call.Get(_channels)),
            Components = call.Get(_components) is { } components ? Components(components) : defaults.Components,
            Band = call.Get(_band) is { } band ? OptionText.Range(band, "--band", "8-30") : defaults.Band,
            AverageReference = call.Get(_reference) is { } reference ? reference == "average" : null,
            WindowSeconds = call.Get(_window),
            FalseActivationsPerMinute = call.Get(FalseActivations) ?? defaults.FalseActivationsPerMinute,
            Threshold = call.Get(Threshold),
            From = call.Get(_from) is { } from ? Refined(call, from) : default,
        };
    }

    /// <returns>Null for "auto".</returns>
    public static int? Components(string text)
    {
        if (text == "auto")
        {
            return null;
        }

        return int.TryParse(text, out int count)
            ? count
            : throw new BadInputException($"--components '{text}' is neither a whole number nor 'auto'.");
    }

    private ReadOnlyMemory<byte> Refined(Invocation call, string path)
    {
        Option<string>[] fixedByModel = [_pipeline, _channels, _components, _band, _reference];
        if (Array.Find(fixedByModel, option => call.Get(option) is not null) is { } clash)
        {
            throw new BadInputException(
                $"--from keeps the pipeline and channels of '{path}', so {clash.Name} cannot apply. "
                    + "Leave out one of the two."
            );
        }

        using var model = Runtime.Model.Load(path);
        return model.Bytes;
    }
}
