using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Networks;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Features;
using Bci.Formats.Channels;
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
        string path = call.Get(_network);
        string output = call.Get(_output)!;
        OutputPaths.Require(output, ".onnx");
        if (Path.GetFullPath(output) == Path.GetFullPath(path))
        {
            throw new BadInputException($"The model would replace the network '{path}'. Give it another name.");
        }

        var network = new ForeignNetwork(path);
        var import = new NetworkImport(network, ReadSettings(call));
        float[][] scores = Probe(import, network.Name);
        bool needsSoftmax = !scores.All(AreProbabilities);
        bool ignoresInput = scores.All(row => row.SequenceEqual(scores[0]));
        string[] warnings = ignoresInput
            ? ["The network gave the same scores for every test signal. Check --unit and --standardise."]
            : [];
        ModelOutput.Save(output, import.ToModel(needsSoftmax));
        Invocation.Warn(warnings);

        var json = new JsonObject
        {
            ["output"] = output,
            ["channels"] = import.Description.Channels.ToJson(),
            ["classes"] = import.Description.Classes.ToJson(known => known.Name),
            ["samples"] = import.Layout.Samples,
            ["windowSeconds"] = import.Description.WindowSeconds,
            ["softmaxAdded"] = needsSoftmax,
            ["warnings"] = warnings.ToJson(),
        };
        string added = needsSoftmax ? ", with a softmax added" : "";
        call.Print(
            json,
            $"Wrote {output}: {Shape(import)} classes{added}.\n"
                + "It has neither a verdict nor fitted thresholds. "
                + $"For both, run 'bci calibrate --from {output}' on a cued recording that is new to it."
        );
        return ExitStatus.Done;
    }

    private ImportSettings ReadSettings(Invocation call)
    {
        (double lowHz, double highHz) = OptionText.Range(call.Get(_band)!, "--band", "4-38");
        if (_classes.Classes(call) is not { } classes)
        {
            throw new BadInputException(
                "The classes are not named. List them in the order of the network's outputs, "
                    + "as in --classes left,right."
            );
        }

        return new ImportSettings(
            OptionText.Words(call.Get(_channels))!,
            call.Get(_rate),
            new Band(lowHz, highHz),
            classes,
            call.Get(_window),
            _classes.Rest(call),
            Units.Parse(call.Get(_unit) ?? "uV"),
            call.Get(_standardise)
        );
    }

    private static string Shape(NetworkImport import) =>
        $"{import.Description.Channels.Count} channels by {import.Layout.Samples} samples "
        + $"to {import.Description.Classes.Count}";

    private static bool AreProbabilities(float[] scores) => scores.Min() >= 0 && Math.Abs(scores.Sum() - 1) < 1e-4;

    /// <summary>Runs the network on noise, which checks its shapes and shows whether it gives probabilities.</summary>
    /// <returns>[probe][class].</returns>
    private static float[][] Probe(NetworkImport import, string name)
    {
        try
        {
            using InferenceSession session = OnnxSessions.Open(import.ToModel(softmax: false), name);
            using var classifier = new OnnxClassifier(session, import.FeatureCount, import.Description.Classes.Count);
            var random = new Random(0);
            float[][] scores = new float[Probes][];
            for (int probe = 0; probe < Probes; probe++)
            {
                // Uniform noise with a standard deviation of 10 µV.
                float[] noise =
                [
                    .. Enumerable.Range(0, import.FeatureCount).Select(_ => 35 * (random.NextSingle() - 0.5f)),
                ];
                scores[probe] = new float[import.Description.Classes.Count];
                classifier.Predict(noise, scores[probe]);
            }

            if (!scores.SelectMany(row => row).All(float.IsFinite))
            {
                throw new BadInputException(
                    $"'{name}' gives scores that are not finite. Check --unit and --standardise."
                );
            }

            return scores;
        }
        catch (Exception failure) when (OnnxCause(failure) is { } cause)
        {
            throw new BadInputException(
                $"'{name}' does not map {Shape(import)} scores: {cause.Message.Trim()} "
                    + "Check --channels, --window and --classes.",
                cause
            );
        }
    }

    private static OnnxRuntimeException? OnnxCause(Exception failure) =>
        failure as OnnxRuntimeException ?? failure.InnerException as OnnxRuntimeException;
}
