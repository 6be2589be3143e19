using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Calibration.Networks;
using Bci.Core;
using Bci.Runtime.Inference;

namespace Bci.Calibration.Tests.Export;

public class DirectGraphTests
{
    [Theory]
    [InlineData(3, 128, false), InlineData(21, 256, true)]
    public void EegNet_WindowsThatSlideOrJump_GetWhatOnnxRuntimeGives(int channels, int samples, bool earlyDropout)
    {
        var random = new Random(1);
        var net = new EegNet(new EegNetShape(4, 2, earlyDropout), channels, samples, 3, random);
        foreach (Parameter parameter in net.Network.Parameters)
        {
            Noise(parameter.Values.Length, random, size: 1.5f).CopyTo(parameter.Values, 0);
        }

        byte[] onnx = ToModel(graph => net.Export(graph, OnnxGraph.InputName), channels * samples, 3);
        using var session = OnnxSessions.Open(onnx, "net");
        using var judge = new OnnxClassifier(session, channels * samples, 3);
        var sliding = Assert.IsType<SlidingEegNet>(DirectGraph.Find(onnx, session, channels * samples, 3)!());
        float[][] signal = [.. Enumerable.Range(0, channels).Select(_ => Noise(2000, random, size: 3))];
        float[] expected = new float[3];
        float[] actual = new float[3];
        List<float> answers = [];

        // Most windows follow by one hop. Some repeat, skip a hop, or have a changed past.
        for (int start = 0; start < 1500; start += random.GetItems([8, 8, 8, 8, 8, 0, 16, 3], 1)[0])
        {
            signal[^1][start + (samples / 2)] += random.Next(10) == 0 ? 5 : 0;
            float[] window = [.. signal.SelectMany(channel => channel[start..(start + samples)])];
            judge.Predict(window, expected);
            sliding.Predict(window, actual);
            Assert.Equal(expected, actual, (x, y) => Math.Abs(x - y) < 2e-5);
            answers.Add(expected[0]);
        }

        Assert.InRange(answers.Max() - answers.Min(), 0.02, 1);
    }

    [Fact]
    public void Find_AnOperatorThatWeDoNotRun_LeavesTheGraphToOnnxRuntime()
    {
        Assert.NotNull(Find((_, logits) => logits));
        Assert.Null(Find((graph, logits) => graph.Node("Tanh", [logits])));
    }

    [Fact]
    public void Find_ASettingThatWeDoNotRead_LeavesTheGraphToOnnxRuntime()
    {
        float[] identity = [1, 0, 0, 1];

        Assert.Null(
            Find(
                (graph, logits) =>
                {
                    string[] inputs = [logits, graph.Constant(identity, 2, 2), graph.Constant([0f, 0f], 2)];
                    return graph.Node("Gemm", inputs, ("transB", 1), ("alpha", 1.00001f));
                }
            )
        );
    }

    private static Func<IClassifier>? Find(Func<OnnxGraph, string, string> between)
    {
        var linear = new LinearClassifier([1, -2, 3, 0.5, 1, -1], [0.1, -0.1]);
        byte[] onnx = ToModel(
            graph => graph.Node("Softmax", [between(graph, linear.ExportLogits(graph, OnnxGraph.InputName))]),
            featureCount: 3,
            classCount: 2
        );
        using var session = OnnxSessions.Open(onnx, "linear");
        return DirectGraph.Find(onnx, session, featureCount: 3, classCount: 2);
    }

    private static byte[] ToModel(Func<OnnxGraph, string> build, int featureCount, int classCount)
    {
        var graph = new OnnxGraph();
        return graph.ToModel(build(graph), featureCount, classCount);
    }

    private static float[] Noise(int count, Random random, float size) =>
        [.. Enumerable.Range(0, count).Select(_ => size * (random.NextSingle() - 0.5f))];
}
