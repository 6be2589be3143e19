using Bci.Runtime;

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
        var random = new Random(1);
        float[] exported = new float[2];
        float[] managed = new float[2];

        // The sizes span windows of the usual length and bursts.
        foreach (float size in new[] { 0, 0.1f, 0.5f, 1, 2, 10 })
        {
            float[] features =
            [
                .. Enumerable.Range(0, model.FeatureCount).Select(_ => size * (random.NextSingle() - 0.5f)),
            ];
            graph.Predict(features, exported);
            result.Classifier.Predict(features, managed);
            Assert.Equal(managed[0], exported[0], tolerance: 1e-4);
        }
    }
}
