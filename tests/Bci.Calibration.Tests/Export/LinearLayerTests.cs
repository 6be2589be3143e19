using Bci.Calibration.Auto;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Runtime;
using Onnx;

namespace Bci.Calibration.Tests.Export;

public class LinearLayerTests
{
    private static readonly LinearClassifier Classes = new([1, 2, 3, -4, -5, -6], [0.5, -0.25]);
    private static readonly LinearClassifier Gate = new([7, 7, 7, 8, 8, 8], [9, 9]);

    [Fact]
    public void Read_GraphOfAnotherLayout_FindsTheLayerByItsMetadata()
    {
        var graph = new OnnxGraph();
        string offset = graph.Constant([10f, 20f], 2);
        string shifted = graph.Node("Add", [Classes.ExportLogits(graph, OnnxGraph.InputName), offset]);
        ModelProto model = ModelProto.Parser.ParseFrom(graph.ToModel(graph.Node("Softmax", [shifted]), 3, 2));

        LinearLayer? layer = LinearLayer.Read(model);

        Assert.NotNull(layer);
        Assert.Equal(Classes.Weights, layer.Weights);
        Assert.Equal(Classes.Bias, layer.Bias);
    }

    [Fact]
    public void Read_BehindARestGate_GivesTheClassesAndNotTheGate()
    {
        ModelProto model = Export(new RestGate(Classes, Gate));

        Assert.Single(model.MetadataProps, entry => entry.Key == LinearLayer.WeightsKey);
        Assert.Equal(Classes.Weights, LinearLayer.Read(model)?.Weights);
    }

    [Fact]
    public void Read_LayerBehindOtherOperators_IsNull()
    {
        var graph = new OnnxGraph();
        string rectified = graph.Node("Relu", [OnnxGraph.InputName]);
        ModelProto model = ModelProto.Parser.ParseFrom(graph.ToModel(Classes.Export(graph, rectified), 3, 2));

        Assert.Null(LinearLayer.Read(model));
    }

    [Fact]
    public void Read_MetadataNamesAMissingTensor_IsNull()
    {
        ModelProto model = Export(Classes);
        model.Graph.Initializer.RemoveAt(0);

        Assert.Null(LinearLayer.Read(model));
    }

    [Theory]
    [InlineData("mdm"), InlineData("fpca+lda"), InlineData("clean+auto")]
    public void Read_Version1Model_GivesTheLogOddsOfOnnxRuntime(string pipeline)
    {
        byte[] bytes = Version1(pipeline);
        ModelProto onnx = ModelProto.Parser.ParseFrom(bytes);
        Assert.Null(onnx.Metadata(LinearLayer.WeightsKey));

        LinearLayer? layer = LinearLayer.Read(onnx);

        Assert.NotNull(layer);
        var linear = new LinearClassifier(layer.Weights, layer.Bias);
        float[] features = [.. Enumerable.Range(0, linear.FeatureCount).Select(i => 0.1f * MathF.Sin(i + 1))];
        double[] logits = new double[2];
        linear.GetLogits(features, logits);
        using Model model = Model.FromBytes(bytes);
        float[] probabilities = new float[2];
        model.CreateClassifier().Predict(features, probabilities);

        // A rest gate multiplies the log odds by a probability. Otherwise only float rounding remains.
        double ratio = Math.Log((double)probabilities[1] / probabilities[0]) / (logits[1] - logits[0]);
        bool gated = onnx.Graph.Node.Any(node => node.OpType == "Gather");
        Assert.InRange(ratio, gated ? 0.01 : 0.999, 1.001);
    }

    [Theory]
    [InlineData("eegnet-4-2"), InlineData("recentre+csp+svm-rbf+bias")]
    public void Read_Version1ModelThatIsNotLinear_IsNull(string pipeline) =>
        Assert.Null(LinearLayer.Read(ModelProto.Parser.ParseFrom(Version1(pipeline))));

    private static byte[] Version1(string pipeline) =>
        File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Fixtures", "v1", $"{pipeline}.onnx"));

    private static ModelProto Export(ITrainedClassifier classifier)
    {
        var graph = new OnnxGraph();
        return ModelProto.Parser.ParseFrom(graph.ToModel(classifier.Export(graph, OnnxGraph.InputName), 3, 2));
    }
}
