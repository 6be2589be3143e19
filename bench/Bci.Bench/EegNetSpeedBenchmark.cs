using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Calibration.Networks;
using Bci.Runtime.Inference;

namespace Bci.Bench;

/// <summary>
/// Times an epoch of EEGNet and one prediction of its ONNX export, and gives a loss and gradients for PyTorch to
/// reproduce.
/// </summary>
internal static class EegNetSpeedBenchmark
{
    private const int Batch = 32;
    private const int Predictions = 2000;

    /// <param name="arguments">
    /// A file of floats [window, channel, sample], the channels, the samples, F₁, and whether there is early dropout.
    /// </param>
    public static object Run(string[] arguments)
    {
        int channels = int.Parse(arguments[1], null);
        int samples = int.Parse(arguments[2], null);
        var shape = new EegNetShape(int.Parse(arguments[3], null), Depth: 2, EarlyDropout: bool.Parse(arguments[4]));
        float[][] windows = [.. Measure.ReadFloats(arguments[0]).Chunk(channels * samples)];
        int[] rows = [.. Enumerable.Range(0, windows.Length)];
        var examples = new Examples(windows, [.. rows.Select(row => row % 2)], rows, ClassCount: 2);
        var random = new Random(0);

        Network undropped = new EegNet(shape with { Dropout = 0 }, channels, samples, 2, random).Network;
        double loss = undropped.Loss(examples, rows.AsSpan(0, Batch), random);
        undropped.Backward(Batch);

        var net = new EegNet(shape, channels, samples, 2, random);
        double epochSeconds = Measure.CpuSeconds(30, () => net.Network.Train(examples, rows, Batch, 1e-3f, random));

        var graph = new OnnxGraph();
        using var session = OnnxSessions.Open(
            graph.ToModel(net.Export(graph, OnnxGraph.InputName), channels * samples, 2),
            "EEGNet"
        );
        using var exported = new OnnxClassifier(session, channels * samples, 2);
        float[] probabilities = new float[2];
        double predictionSeconds = Measure.CpuSeconds(3, () =>
            {
                for (int i = 0; i < Predictions; i++)
                {
                    exported.Predict(windows[0], probabilities);
                }
            }) / Predictions;
        return new
        {
            epochSeconds,
            predictionSeconds,
            loss,
            Weights = undropped.Parameters.Select(p => p.Values),
            Gradients = undropped.Parameters.Select(p => p.Gradients),
        };
    }
}
