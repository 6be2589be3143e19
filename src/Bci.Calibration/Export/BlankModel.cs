using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Models;

namespace Bci.Calibration.Export;

/// <summary>
/// A model that gives even odds whatever it hears, to hold a run's place until the first real one is fitted.
/// </summary>
internal static class BlankModel
{
    public static byte[] For(IReadOnlyList<ClassCue> classes, int? restClass, SignalInfo signal)
    {
        ChannelInfo channel = signal.Channels.FirstOrDefault(known => known.Kind == ChannelKind.Eeg)
            ?? signal.Channels[0];
        var chain = new ChainSpec(WindowSeconds: 0.5, [], [new BranchSpec([], new LogVarianceSpec())]);
        var decision = new DecisionSpec { RestClass = restClass };
        var description = new ModelDescription("blank", [channel.Name], signal.SampleRateHz, classes, chain, decision);

        var graph = new OnnxGraph();
        string weights = graph.Constant(new float[classes.Count], 1, classes.Count);
        string probabilities = graph.Node("Softmax", [graph.Node("MatMul", [OnnxGraph.InputName, weights])]);
        return graph.ToModel(
            probabilities,
            featureCount: 1,
            classes.Count,
            (ModelJson.MetadataKey, ModelJson.Write(description))
        );
    }
}
