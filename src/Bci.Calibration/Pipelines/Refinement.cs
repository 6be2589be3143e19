using System.Runtime.InteropServices;
using Bci.Calibration.Auto;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Steps;
using Bci.Core;
using Bci.Core.Models;
using Bci.Core.Stages;
using Google.Protobuf;
using Onnx;

namespace Bci.Calibration.Pipelines;

/// <summary>A model as the starting point for a new one: its chain is kept, and new trials move its weights as far as they justify.</summary>
internal sealed record Refinement(ModelDescription Model, LinearClassifier Classifier)
{
    // A linear classifier alone, or behind a rest gate.
    private static readonly string[] LinearGraphs =
    [
        "Gemm Softmax Identity",
        "Gemm Gemm Softmax Gather Mul Softmax Identity",
    ];

    /// <param name="classes">The new model's classes, which the old one must have.</param>
    public static Refinement From(ReadOnlyMemory<byte> bytes, IReadOnlyList<ClassCue> classes)
    {
        ModelProto onnx = Parse(bytes);
        ModelDescription model = ModelJson.Read(
            onnx.MetadataProps.FirstOrDefault(entry => entry.Key == ModelJson.MetadataKey)?.Value ?? "",
            "to refine"
        );
        if (
            !LinearGraphs.Contains(string.Join(' ', onnx.Graph.Node.Select(node => node.OpType)))
            || onnx.Graph.Initializer is not [var weights, var bias, ..]
        )
        {
            throw new BadInputException(
                $"A '{model.Pipeline}' model cannot be refined, because its classifier is not linear. Refine an auto, lda or lr model, or add its recordings with --pool."
            );
        }

        double[][] rows = [.. Values(weights).Chunk(Values(weights).Length / model.Classes.Count)];
        int[] order =
        [
            .. classes.Select(wanted =>
                model
                    .Classes.Index()
                    .FirstOrDefault(known => known.Item.Name.Equals(wanted.Name, StringComparison.OrdinalIgnoreCase))
                    is { Item: not null } match
                    ? match.Index
                    : throw new BadInputException(
                        $"The model to refine has no class '{wanted.Name}'. Use its classes ({string.Join(", ", model.Classes.Select(c => c.Name))}), or calibrate without --from."
                    )
            ),
        ];
        return new Refinement(
            model,
            new LinearClassifier([.. order.SelectMany(k => rows[k])], [.. order.Select(k => Values(bias)[k])])
        );
    }

    public Pipeline ToPipeline() =>
        new(Model.Pipeline, [new PipelineStep(Model.Pipeline, StepKind.Complete, "a refined model", draft =>
                {
                    draft.Stages.AddRange(Model.Chain.Stages.Where(stage => stage is not ChannelRepairSpec));
                    draft.Branches.AddRange(Model.Chain.Branches);
                    (draft.WindowSeconds, draft.Decision) = (Model.WindowSeconds, Model.Decision);
                    IReadOnlyList<string> electrodes =
                        draft.Width == Model.Channels.Count
                            ? Model.Channels
                            : MotorPriors.ChooseChannels(Model.Channels);
                    draft.Electrodes =
                        Model.Pipeline is "auto" or "clean+auto" && electrodes.Count == draft.Width ? electrodes : null;
                    AutoStep.Train(draft, Classifier);
                })]);

    private static double[] Values(TensorProto tensor) =>
        Array.ConvertAll(MemoryMarshal.Cast<byte, float>(tensor.RawData.Span).ToArray(), value => (double)value);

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
