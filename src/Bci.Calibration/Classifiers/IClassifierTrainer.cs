using Bci.Calibration.Export;
using Bci.Core;
using Bci.Core.Models;

namespace Bci.Calibration.Classifiers;

/// <summary>Fits one kind of classifier. Scaling and settings are chosen from the examples alone.</summary>
internal interface IClassifierTrainer
{
    ITrainedClassifier Fit(Examples examples, FitContext context);
}

/// <summary>Predicts in managed code, for validation, and exports the same function to ONNX.</summary>
internal interface ITrainedClassifier : IClassifier
{
    /// <summary>Adds the nodes that map <paramref name="features"/> [batch, feature] to [batch, class].</summary>
    /// <returns>The name of the tensor of probabilities.</returns>
    string Export(OnnxGraph graph, string features);

    /// <summary>The model file.</summary>
    byte[] ToModel(ModelDescription description, int featureCount)
    {
        var graph = new OnnxGraph();
        string probabilities = Export(graph, OnnxGraph.InputName);
        (string, string) metadata = (ModelJson.MetadataKey, ModelJson.Write(description));
        return graph.ToModel(probabilities, featureCount, description.Classes.Count, metadata);
    }

    /// <summary>The same classifier with its log-probabilities multiplied by a factor.</summary>
    ITrainedClassifier Sharpened(double factor) => new SharpenedClassifier(this, factor);
}
