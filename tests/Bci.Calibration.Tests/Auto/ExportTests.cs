using Bci.Runtime;
using Bci.Runtime.Inference;

namespace Bci.Calibration.Tests.Auto;

public class ExportTests
{
    [Theory]
    [InlineData("right"), InlineData("left,right"), InlineData("rest,right")]
    public void Graph_OfASwitchOrAGate_GivesWhatValidationUsed(string classes)
    {
        var options = new CalibrationOptions([.. classes.Split(',').Select(name => new Core.ClassCue(name, name))])
        {
            RestCue = "rest",
            Survey = false,
        };
        CalibrationResult result = Takes.Test.Calibrate(options);
        using Model model = result.Load();
        Core.IClassifier graph = model.CreateClassifier();
        using var session = OnnxSessions.Open(model.Bytes.ToArray(), "export");
        using var onnxRuntime = new OnnxClassifier(session, model.FeatureCount, 2);
        Assert.IsType<RowGraph>(graph);
        var random = new Random(1);
        float[] direct = new float[2];
        float[] exported = new float[2];
        float[] managed = new float[2];

        // The sizes span windows of the usual length and bursts.
        foreach (float size in new[] { 0, 0.1f, 0.5f, 1, 2, 10 })
        {
            float[] features =
            [
                .. Enumerable.Range(0, model.FeatureCount).Select(_ => size * (random.NextSingle() - 0.5f)),
            ];
            graph.Predict(features, direct);
            onnxRuntime.Predict(features, exported);
            result.Classifier.Predict(features, managed);
            Assert.Equal(managed[0], exported[0], tolerance: 1e-4);
            Assert.Equal(exported[0], direct[0], tolerance: 1e-5);
        }
    }
}
