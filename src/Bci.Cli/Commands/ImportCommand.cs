using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Networks;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Features;
using Bci.Formats.Channels;
using Bci.Formats.Files;
using Bci.Runtime.Inference;
using Bci.Sessions.Results;
using Microsoft.ML.OnnxRuntime;

namespace Bci.Cli.Commands;

internal sealed class ImportCommand : BciCommand
{
    private const int Probes = 8;

    private readonly Argument<string> _network = new("NETWORK")
    {
        Description = "An ONNX network that maps a window of EEG to one score a class.",
    };
    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The model to write.",
        HelpName = "M.onnx",
        Required = true,
    };
    private readonly Option<string> _channels = new("--channels")
    {
        Description = "The channels it was trained on, in their order.",
        HelpName = "C3,Cz,C4",
        Required = true,
    };
    private readonly Option<double> _rate = new("--rate")
    {
        Description = "The sampling rate of its input.",
        HelpName = "HZ",
        Required = true,
    };
    private readonly Option<string> _band = new("--band")
    {
        Description = "The band its input was filtered to, in Hz.",
        HelpName = "LOW-HIGH",
        Required = true,
    };
    private readonly Option<double?> _window = new("--window")
    {
        Description = "The length of its input, where the file leaves that open.",
        HelpName = "SECONDS",
    };
    private readonly Option<string> _unit = new("--unit")
    {
        Description = "The unit of its input; MNE's is V. Default: uV.",
        HelpName = "V|mV|uV",
    };
    private readonly Option<double?> _standardise = new("--standardise", "--standardize")
    {
        Description = "The memory of its moving standardisation, if any; Braindecode's usual is 1000 / rate.",
        HelpName = "SECONDS",
    };
    private readonly ClassOptions _classes;

    public ImportCommand()
        : base(
            "import",
            "Make a model of a network that was trained elsewhere.",
            "bci import net.onnx --channels C3,Cz,C4 --rate 250 --band 4-38 --classes left,right -o model.onnx"
        )
    {
        Add(_network);
        AddAll(_output, _channels, _rate, _band, _window, _unit, _standardise);
        _classes = new ClassOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        string path = call.Get(_network),
            output = call.Get(_output)!;
        OutputPaths.Require(output, ".onnx");
        if (Path.GetFullPath(output) == Path.GetFullPath(path))
        {
            throw new BadInputException($"The model would replace the network '{path}'. Give it another name.");
        }

        (double lowHz, double highHz) = OptionText.Range(call.Get(_band)!, "--band", "4-38");
        var network = new ForeignNetwork(path);
        var import = new NetworkImport(
            network,
            new ImportSettings(
                OptionText.Words(call.Get(_channels))!,
                call.Get(_rate),
                new Band(lowHz, highHz),
                _classes.Classes(call)
                    ?? throw new BadInputException(
                        "The classes are not named. List them in the order of the network's outputs, as in --classes left,right."
                    ),
                call.Get(_window),
                _classes.Rest(call),
                Units.Parse(call.Get(_unit) ?? "uV"),
                call.Get(_standardise)
            )
        );

        float[][] scores = Probe(import, network);
        bool softmax = !scores.All(row => row.Min() >= 0 && Math.Abs(row.Sum() - 1) < 1e-4);
        string[] warnings = scores.All(row => row.SequenceEqual(scores[0]))
            ? ["The network gave the same scores for every test signal. Check --unit and --standardise."]
            : [];
        AtomicFile.WriteBytes(output, import.ToModel(softmax));
        Invocation.Warn(warnings);
        call.Print(
            new JsonObject
            {
                ["output"] = output,
                ["channels"] = import.Description.Channels.ToJson(),
                ["classes"] = import.Description.Classes.ToJson(known => known.Name),
                ["samples"] = import.Layout.Samples,
                ["windowSeconds"] = import.Description.WindowSeconds,
                ["softmaxAdded"] = softmax,
                ["warnings"] = warnings.ToJson(),
            },
            $"Wrote {output}: {import.Description.Channels.Count} channels by {import.Layout.Samples} samples to {import.Description.Classes.Count} classes{(softmax ? ", with a softmax added" : "")}.\n"
                + "It has not been validated here. Run 'bci evaluate' on a cued recording before a session."
        );
        return ExitStatus.Done;
    }

    /// <summary>Runs the network on noise of 10 µV. That checks the shapes inside it, and shows whether it gives probabilities.</summary>
    private static float[][] Probe(NetworkImport import, ForeignNetwork network)
    {
        var random = new Random(0);
        try
        {
            using InferenceSession session = OnnxSessions.Open(import.ToModel(softmax: false), network.Name);
            using var classifier = new OnnxClassifier(session, import.FeatureCount, import.Description.Classes.Count);
            float[][] scores =
            [
                .. Enumerable.Range(0, Probes).Select(_ => new float[import.Description.Classes.Count]),
            ];
            Array.ForEach(scores, row =>
                classifier.Predict(
                    [.. Enumerable.Range(0, import.FeatureCount).Select(_ => 35 * (random.NextSingle() - 0.5f))],
                    row
                )
            );
            return scores.All(row => row.All(float.IsFinite))
                ? scores
                : throw new BadInputException(
                    $"'{network.Name}' gives scores that are not finite. Check --unit and --standardise."
                );
        }
        catch (Exception failure)
            when ((failure as OnnxRuntimeException ?? failure.InnerException) is OnnxRuntimeException cause)
        {
            throw new BadInputException(
                $"'{network.Name}' does not map {import.Description.Channels.Count} channels by {import.Layout.Samples} samples to {import.Description.Classes.Count} scores: "
                    + $"{cause.Message.Trim()} Check --channels, --window and --classes.",
                cause
            );
        }
    }
}
