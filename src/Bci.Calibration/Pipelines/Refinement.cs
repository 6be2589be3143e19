using Bci.Calibration.Auto;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Calibration.Networks;
using Bci.Calibration.Steps;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Models;
using Bci.Core.Stages;
using Google.Protobuf;
using Onnx;

namespace Bci.Calibration.Pipelines;

/// <summary>A model as the start of a new one. Its chain is kept.</summary>
/// <param name="Classes">The new model's.</param>
internal sealed record Refinement(ModelDescription Model, IReadOnlyList<ClassCue> Classes)
{
    /// <summary>The prior mean of the new weights.</summary>
    public LinearClassifier? Weights { get; private init; }

    /// <summary>An imported network, which stays as it is. Only the controller is fitted around it.</summary>
    public FixedGraph? Network { get; private init; }

    // The other pipelines can have stages that were fitted to labels, as common spatial patterns are.
    private bool IsAuto => Model.Pipeline is "auto" or "clean+auto";

    /// <param name="options">Its classes must be among the model's.</param>
    public static Refinement From(CalibrationOptions options)
    {
        ModelProto onnx = Parse(options.From);
        ModelDescription model = ModelJson.Read(onnx.Metadata(ModelJson.MetadataKey) ?? "", "to refine");
        if (model.Pipeline == NetworkImport.PipelineName && options.FromClassifier is { } graph)
        {
            return new Refinement(model, InOrderOfOutputs(model, options.Classes)) { Network = new(onnx, graph) };
        }

        LinearLayer? layer = LinearLayer.Read(onnx);
        if (layer is null || layer.Bias.Length != model.Classes.Count)
        {
            throw new BadInputException(
                $"A '{model.Pipeline}' model cannot be refined, because its classifier is not linear. "
                    + "Refine an auto, lda or lr model, or add its recordings with --pool."
            );
        }

        int[] order = [.. options.Classes.Select(wanted => IndexOfClass(model, wanted.Name))];
        double[][] rows = [.. layer.Weights.Chunk(layer.Weights.Length / layer.Bias.Length)];
        double[] weights = [.. order.SelectMany(label => rows[label])];
        double[] bias = [.. order.Select(label => layer.Bias[label])];
        return new Refinement(model, options.Classes) { Weights = new LinearClassifier(weights, bias) };
    }

    /// <summary>The same, without whatever it has learned from the trials that are about to be scored.</summary>
    /// <exception cref="BadInputException">That cannot be taken out of it.</exception>
    public Refinement BlindTo(TrainingSet data, List<string> warnings)
    {
        if (Network is not null)
        {
            warnings.Add(
                "The imported network stays as it is, and only its controller is fitted. "
                    + "The verdict and the thresholds hold only if it was not trained on these recordings."
            );
            return this;
        }

        foreach (Run run in data.Runs.Where((_, index) => data.IsOwn(index)))
        {
            if (Overlap.KnownTo(Model, run.Fingerprint) is { } source)
            {
                return WithoutWeights(Overlap.Describe(run.Name, source), warnings);
            }

            if (Model.Sources is null && Model.Calibration?.Recordings.Contains(Path.GetFileName(run.Name)) == true)
            {
                warnings.Add(
                    $"The model to refine was made from a recording with the name of '{run.Name}'. "
                        + "If it is the same one, the verdict is too high: calibrate without --from."
                );
            }
        }

        return this;
    }

    public Pipeline ToPipeline()
    {
        var step = new PipelineStep(Model.Pipeline, StepKind.Complete, "a refined model", Fit);
        return new Pipeline(Model.Pipeline, [step]) { Sources = Weights is null ? [] : Model.Sources ?? [] };
    }

    private Refinement WithoutWeights(string recording, List<string> warnings)
    {
        string overlap = $"The model to refine has learned from {recording}";
        if (!IsAuto)
        {
            throw new BadInputException(
                $"{overlap}, so the verdict would count trials that it knows. "
                    + "Move that recording to --pool, or calibrate without --from."
            );
        }

        warnings.Add(
            $"{overlap}, so its weights are left out and only its channels and stages are kept. "
                + "To start from its weights, give only recordings that are new to it."
        );
        return this with { Weights = null };
    }

    private void Fit(PipelineDraft draft)
    {
        // Every calibration fits its own channel repair.
        draft.Stages.AddRange(Model.Chain.Stages.Where(stage => stage is not ChannelRepairSpec));
        draft.Branches.AddRange(Model.Chain.Branches);
        draft.WindowSeconds = Model.WindowSeconds;
        draft.Decision = new DecisionSpec(
            Model.Decision.Threshold,
            Model.Decision.SmoothingSeconds,
            Model.Decision.BiasMemorySeconds
        );
        if (Network is not null)
        {
            RequireSameWindow(draft.WindowSeconds);
            draft.Classifier = Network;
            return;
        }

        // The smoothing that suited a good day may be too short for this one.
        if (IsAuto)
        {
            AutoStep.SetSmoothing(draft);
        }

        draft.Electrodes = ElectrodesOfFeatures(draft.Width);
        AutoClassifier.Fit(draft, Weights);
    }

    private void RequireSameWindow(double seconds)
    {
        if (seconds != Model.WindowSeconds)
        {
            throw new BadInputException($"The imported network reads {Model.WindowSeconds} s. Leave out --window.");
        }
    }

    /// <returns>Null unless the features are those that <see cref="MotorPriors"/> describes.</returns>
    private IReadOnlyList<string>? ElectrodesOfFeatures(int width)
    {
        if (!IsAuto)
        {
            return null;
        }

        if (width == Model.Channels.Count)
        {
            return Model.Channels;
        }

        IReadOnlyList<string> strip = MotorStrip.ChooseChannels(Model.Channels);
        return width == strip.Count ? strip : null;
    }

    private static ClassCue[] InOrderOfOutputs(ModelDescription model, IReadOnlyList<ClassCue> classes)
    {
        int[] outputs = [.. classes.Select(known => IndexOfClass(model, known.Name))];
        if (outputs.Length != model.Classes.Count)
        {
            string names = string.Join(", ", model.ClassNames());
            throw new BadInputException($"The imported network scores {names}. Give a cue for each in --classes.");
        }

        ClassCue[] ordered = [.. classes];
        Array.Sort(outputs, ordered);
        return ordered;
    }

    private static int IndexOfClass(ModelDescription model, string name)
    {
        string[] names = [.. model.Classes.Select(known => known.Name)];
        int index = Array.FindIndex(names, known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (index < 0)
        {
            throw new BadInputException(
                $"The model to refine has no class '{name}'. "
                    + $"Use its classes ({string.Join(", ", names)}), or calibrate without --from."
            );
        }

        return index;
    }

    private static ModelProto Parse(ReadOnlyMemory<byte> bytes)
    {
        try
        {
            return ModelProto.Parser.ParseFrom(bytes.ToArray());
        }
        catch (InvalidProtocolBufferException cause)
        {
            throw new BadInputException("The model to refine is not an ONNX file. Check the path.", cause);
        }
    }
}
