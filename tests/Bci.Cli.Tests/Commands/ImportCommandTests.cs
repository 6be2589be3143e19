using System.Text.Json.Nodes;
using Bci.Calibration.Export;
using Bci.Calibration.Networks;
using Bci.Formats;
using Bci.Runtime.Simulation;
using Google.Protobuf;
using Onnx;

namespace Bci.Cli.Tests.Commands;

public sealed class ImportCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(new long[] { 0, 1, 2, 500 }, 3, false), InlineData(new long[] { 1, 1000, 2 }, 1, true)] // The second window is longer than a trial's imagery.
    public void Import_APowerNetworkAt250Hz_DecodesASimulatedPerson(long[] shape, int timeAxis, bool softmax)
    {
        Recordings.Write(SimulatedSubject.Record(8, 250, trialsPerClass: 15, seed: 1), _folder.File("run.edf"));

        // Imagining the left hand lowers the power at C4, so the power at C3 is the score for left.
        Assert.Equal(
            !softmax,
            (bool)Import(Network(shape, timeAxis, softmax), "C3,C4", "left,right").Json["softmaxAdded"]!
        );

        Assert.InRange(
            (double)
                BciProcess
                    .Run("evaluate", _folder.File("run.edf"), "--model", _folder.File("model.onnx"), "--json")
                    .Json["accuracy"]!,
            0.75,
            1
        );
    }

    [Theory]
    [
        InlineData(new long[] { 1, 2, 500 }, "C3,Cz,C4", "left,right", "not a window of 3 channels"),
        InlineData(new long[] { 1, 2, 500 }, "C3,C4", "a,b,c", "gives 2 scores")
    ]
    [
        InlineData(new long[] { 1, 2, 0 }, "C3,C4", "left,right", "--window"),
        InlineData(new long[] { 8, 2, 500 }, "C3,C4", "left,right", "exactly 8")
    ]
    [InlineData(new long[] { 1, 0, 500 }, "C3,Cz,C4", "left,right", "does not map 3 channels")]
    public void Import_ShapesThatDoNotFit_AreRefused(long[] shape, string channels, string classes, string message)
    {
        BciResult result = Import(Network(shape, timeAxis: 2, softmax: false), channels, classes);
        Assert.Equal(2, result.ExitStatus);
        Assert.Contains(message, result.Error);
        Assert.False(File.Exists(_folder.File("model.onnx")));
    }

    [Theory]
    [InlineData("weights.data", 0), InlineData("absent.data", 2), InlineData("../weights.data", 2)]
    public void Import_WeightsInASecondFile_AreTakenFromBesideTheNetworkOnly(string location, int status)
    {
        ModelProto network = Network([1, 2, 500], timeAxis: 2, softmax: false);
        TensorProto weights = network.Graph.Initializer[0];
        File.WriteAllBytes(_folder.File("weights.data"), [0, 0, 0, 0, .. weights.RawData]);
        weights.ExternalData.Add([
            new StringStringEntryProto { Key = "location", Value = location },
            new StringStringEntryProto { Key = "offset", Value = "4" },
        ]);
        (weights.DataLocation, weights.RawData) = (TensorProto.Types.DataLocation.External, ByteString.Empty);
        Assert.Equal(status, Import(network, "C3,C4", "left,right").ExitStatus);
    }

    [Theory]
    [InlineData(100, 95), InlineData(128, 125), InlineData(250, 250)]
    public void Resampling_ASineInTheBand_IsTheSameSineUpToTheNewestSample(double rateHz, int samples)
    {
        float[,] weights = NetworkImport.Resampling(128, samples, rateHz, gain: 2);
        static double Sine(double secondsAgo) => Math.Sin(1 - (2 * Math.PI * 27 * secondsAgo));

        // The oldest samples at 250 Hz lie just before the decoder's window.
        Assert.All(Enumerable.Range(1, samples - 1), j =>
            Assert.Equal(
                2 * Sine((samples - 1 - j) / rateHz),
                Enumerable.Range(0, 128).Sum(i => weights[i, j] * Sine((127 - i) / 128.0)),
                0.01
            )
        );
    }

    // The log power of each of two channels, as class scores.
    private static ModelProto Network(long[] shape, long timeAxis, bool softmax)
    {
        var graph = new OnnxGraph();
        string power = graph.Node(
            "ReduceMean",
            [graph.Node("Mul", [OnnxGraph.InputName, OnnxGraph.InputName])],
            ("axes", new[] { timeAxis })
        );
        string scores = graph.Node(
            "MatMul",
            [graph.Node("Log", [graph.Node("Flatten", [power])]), graph.Constant([3f, 0, 0, 3], 2, 2)]
        );
        ModelProto model = ModelProto.Parser.ParseFrom(
            graph.ToModel(softmax ? graph.Node("Softmax", [scores]) : scores, 1, 2)
        );
        model.Graph.Input[0].Type.TensorType.Shape = new TensorShapeProto
        {
            Dim =
            {
                shape.Select(size =>
                    size > 0 ? new TensorShapeProto.Types.Dimension { DimValue = size } : new() { DimParam = "any" }
                ),
            },
        };
        return model;
    }

    private BciResult Import(ModelProto network, string channels, string classes)
    {
        File.WriteAllBytes(_folder.File("net.onnx"), network.ToByteArray());
        return BciProcess.Run(
            "import",
            _folder.File("net.onnx"),
            "--channels",
            channels,
            "--rate",
            "250",
            "--band",
            "8-30",
            "--classes",
            classes,
            "-o",
            _folder.File("model.onnx"),
            "--json"
        );
    }

    [Fact]
    public void Calibrate_FromAnImportedNetwork_FitsItsThresholdsAndKeepsItsChoices()
    {
        Recordings.Write(SimulatedSubject.Record(8, 250, trialsPerClass: 20, seed: 1), _folder.File("run1.edf"));
        Recordings.Write(SimulatedSubject.Record(8, 250, trialsPerClass: 20, seed: 2), _folder.File("run2.edf"));
        Import(Network([1, 2, 125], timeAxis: 2, softmax: false), "C3,C4", "left,right");

        // The classes are given in another order than the network's outputs.
        string[] files =
        [
            _folder.File("run1.edf"),
            "--from",
            _folder.File("model.onnx"),
            "-o",
            _folder.File("fitted.onnx"),
        ];
        JsonNode verdict = BciProcess
            .Run(["calibrate", .. files, "--classes", "right,left", "--rest", "rest", "--json"])
            .Json;

        JsonNode imported = Evaluate("model.onnx", "--threshold", "0.55");
        JsonNode fitted = Evaluate("fitted.onnx");
        Assert.True((bool)verdict["usable"]!);
        Assert.Equal((double)imported["accuracy"]!, (double)fitted["accuracy"]!, tolerance: 0.03);
        Assert.InRange((double)imported["falseActivationsPerMinute"]!, 10, 60);
        Assert.InRange((double)fitted["falseActivationsPerMinute"]!, 0, 4.5);
        Assert.InRange((double)fitted["hitRate"]!, 0.2, 1);

        JsonNode Evaluate(string model, params string[] options) =>
            BciProcess
                .Run([
                    "evaluate",
                    _folder.File("run2.edf"),
                    "--model",
                    _folder.File(model),
                    "--rest",
                    "rest",
                    "--json",
                    .. options,
                ])
                .Json;
    }
}
