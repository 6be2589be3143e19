using Bci.Calibration.Auto;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Calibration.Steps;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Models;
using Bci.Core.Stages;
using Google.Protobuf;
using Onnx;

namespace Bci.Calibration.Pipelines;

/// <summary>A model as the start of a new one: its chain is kept, and its weights are the prior mean.</summary>
internal sealed record Refinement(ModelDescription Model, LinearClassifier Classifier)
{
    /// <param name="classes">The new model's classes, which the old one must have.</param>
    public static Refinement From(ReadOnlyMemory<byte> bytes, IReadOnlyList<ClassCue> classes)
    {
        ModelProto onnx = Parse(bytes);
        ModelDescription model = ModelJson.Read(onnx.Metadata(ModelJson.MetadataKey) ?? "", "to refine");
        LinearLayer? layer = LinearLayer.Read(onnx);
        if (layer is null || layer.Bias.Length != model.Classes.Count)
        {
            throw new BadInputException(
                $"A '{model.Pipeline}' model cannot be refined, because its classifier is not linear. "
                    + "Refine an auto, lda or lr model, or add its recordings with --pool."
            );
        }

        int[] order = [.. classes.Select(wanted => IndexOfClass(model, wanted.Name))];
        double[][] rows = [.. layer.Weights.Chunk(layer.Weights.Length / layer.Bias.Length)];
        double[] weights = [.. order.SelectMany(label => rows[label])];
        double[] bias = [.. order.Select(label => layer.Bias[label])];
        return new Refinement(model, new LinearClassifier(weights, bias));
    }

    public Pipeline ToPipeline()
    {
        var step = new PipelineStep(Model.Pipeline, StepKind.Complete, "a refined model", Fit);
        return new Pipeline(Model.Pipeline, [step]);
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
        draft.Electrodes = ElectrodesOfFeatures(draft.Width);
        AutoClassifier.Fit(draft, Classifier);
    }

    /// <returns>Null unless the features are those that <see cref="MotorPriors"/> describes.</returns>
    private IReadOnlyList<string>? ElectrodesOfFeatures(int width)
    {
        if (Model.Pipeline is not ("auto" or "clean+auto"))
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
