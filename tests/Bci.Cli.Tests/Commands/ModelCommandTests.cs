using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Export;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime;
using Bci.Runtime.Simulation;

namespace Bci.Cli.Tests.Commands;

public sealed class ModelCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public ModelCommandTests() =>
        Recordings.Write(SimulatedSubject.Record(channelCount: 24, sampleRateHz: 160, trialsPerClass: 6, seed: 1), Run);

    private string Run => _folder.File("run.vhdr");

    [Fact]
    public void CalibrateThenEvaluate_PrintTheContractsFieldsAndAReportThatKeepsNamesAsText()
    {
        const string Name = "<script>alert(1)</script>";
        JsonNode verdict = BciProcess
            .Run(
                "calibrate",
                Run,
                "--classes",
                $"{Name}=left,right",
                "--rest",
                "rest",
                "-o",
                _folder.File("m.onnx"),
                "--report",
                _folder.File("r.html"),
                "--json"
            )
            .Json;
        JsonNode scores = BciProcess.Run("evaluate", Run, "--model", _folder.File("m.onnx"), "--json").Json;

        Assert.Equal(
            ("auto", 12, 0.75, true),
            (
                (string?)verdict["pipeline"],
                (int)verdict["trials"]!,
                (double)verdict["chance"]!,
                (bool)verdict["usable"]!
            )
        );
        Assert.Equal((1.0, 1.0, 1.0), ((double)scores["accuracy"]!, (double)scores["kappa"]!, (double)scores["auc"]!));
        Assert.Equal(
            Enumerable.Range(0, 12).Select(i => 480 + (1280 * i)),
            scores["perTrial"]!.AsArray().Select(trial => (int)trial!["sample"]!)
        );
        Assert.Contains("too good to be true", (string?)Assert.Single(scores["warnings"]!.AsArray()));
        string page = File.ReadAllText(_folder.File("r.html"));
        Assert.Contains("This model is usable", page);
        Assert.Contains("&lt;script&gt;", page);
        Assert.DoesNotContain("<script", page);
    }

    [Theory]
    [InlineData("calibrate absent.edf -o m.onnx", "absent.edf' does not exist")]
    [InlineData("calibrate garbled.edf -o m.onnx", "garbled.edf")]
    [InlineData("calibrate run.vhdr --classes left=T1,right=T2 -o m.onnx", "'rest' (12)")]
    [InlineData("calibrate run.vhdr run.vhdr -o m.onnx", "given twice")]
    [InlineData("calibrate run.vhdr ./run.vhdr -o m.onnx", "given twice")]
    [InlineData("calibrate run.vhdr --classes left=T1 right=T2 -o m.onnx", "as in --classes left=T1,right=T2")]
    [InlineData("clean run.vhdr out.doc", "its extension names no format")]
    [InlineData("calibrate run.vhdr --channels C3,Q9 -o m.onnx", "lacks the channel Q9")]
    [InlineData("calibrate run.vhdr --band 30-8 -o m.onnx", "out of range")]
    [InlineData("calibrate run.vhdr -o run.eeg", "does not end in .onnx")]
    [InlineData("calibrate -o m.onnx", "no recording")]
    [InlineData("evaluate run.vhdr --model garbled.edf", "not an ONNX model")]
    [InlineData("evaluate run.vhdr --model foreign.onnx", "not a bci model")]
    [InlineData("evaluate run.vhdr --model absent.onnx", "does not exist")]
    public void BadInput_NamesTheCauseAndWritesNothing(string commandLine, string expected)
    {
        var graph = new OnnxGraph();
        File.WriteAllBytes(
            _folder.File("foreign.onnx"),
            graph.ToModel(graph.Node("Softmax", [OnnxGraph.InputName]), 2, 2)
        );
        File.WriteAllText(_folder.File("garbled.edf"), new string('x', 999));
        string[] before = Directory.GetFiles(_folder.Path);

        BciResult result = BciProcess.Run([
            .. commandLine
                .Split(' ')
                .Select(word => word.Contains('.', StringComparison.Ordinal) ? _folder.File(word) : word),
        ]);

        Assert.Equal(2, result.ExitStatus);
        Assert.Contains(expected, result.Error);
        Assert.DoesNotContain("   at ", result.Error);
        Assert.Equal(before, Directory.GetFiles(_folder.Path));
    }

    [Theory]
    [InlineData("orica+psd+lr"), InlineData("auto")]
    public void Replay_AtEveryVectorWidth_GivesTheSameProbabilities(string pipeline)
    {
        string model = Calibrate(pipeline);
        double[] Replay(string setting)
        {
            using var bci = new BciProcess(
                [
                    "replay",
                    Run,
                    "--model",
                    model,
                    "--decisions",
                    _folder.File("d.csv"),
                    "--budget-ms",
                    "10000",
                    "--json",
                ],
                ($"DOTNET_{setting}", "0")
            );
            _ = bci.Wait().Json;
            return
            [
                .. File.ReadLines(_folder.File("d.csv")).Skip(1).Select(line => double.Parse(line.Split(',')[3], null)),
            ];
        }

        double[] scalar = Replay("EnableHWIntrinsic");

        // The first setting changes nothing; the others leave 256 and 128 bits.
        Assert.All(new[] { "Unchanged", "EnableAVX512", "EnableAVX2" }, setting =>
            Assert.Equal(scalar, Replay(setting), (a, b) => Math.Abs(a - b) < 2e-3)
        );
    }

    [PythonFact]
    public void Models_PassTheOnnxCheckerAndGiveTheSameProbabilitiesInPython()
    {
        const string Script = """
            import json, sys, numpy, onnx, onnxruntime
            def predict(path):
                onnx.checker.check_model(path, full_check=True)
                session = onnxruntime.InferenceSession(path)
                row = numpy.sin(numpy.arange(session.get_inputs()[0].shape[1])) / 4
                return session.run(None, {"features": numpy.float32([row, row])})[0][1].tolist()
            print(json.dumps([predict(path) for path in sys.argv[1:]]))
            """;
        string[] models =
        [
            .. new[]
            {
                "psd+lda",
                "psd+lr",
                "orica+psd+lda",
                "orica+psd+lr",
                "auto",
                "mdm",
                "csp+svm-rbf",
                "csp+rf",
            }.Select(Calibrate),
            TestEnvironment.Repository("calibration", "starter.onnx"),
        ];

        JsonArray theirs = JsonNode.Parse(PythonFactAttribute.Run(Script, models))!.AsArray();

        foreach ((string path, JsonNode? expected) in models.Zip(theirs))
        {
            using Model model = Model.Load(path);
            float[] ours = new float[2];
            model
                .CreateClassifier()
                .Predict([.. Enumerable.Range(0, model.FeatureCount).Select(i => (float)(Math.Sin(i) / 4))], ours);
            Assert.Equal((float)expected![0]!, ours[0], 1e-5);
        }
    }

    [PythonFact]
    public void Record_WritesWhatMneOpens()
    {
        JsonNode summary = BciProcess
            .Run(
                "record",
                "-o",
                _folder.File("live.vhdr"),
                "--source",
                "sim:",
                "--seconds",
                "2",
                "--headless",
                "--json"
            )
            .Json;

        string read = PythonFactAttribute.Run(
            "import sys, mne; raw = mne.io.read_raw(sys.argv[1], verbose='error'); print(raw.n_times, 1e-6 < "
                + "raw.get_data().std() < 1e-4)",
            _folder.File("live.vhdr")
        );

        Assert.Equal($"{summary["samples"]} True", read.Trim());
    }

    [Fact]
    public void Starter_DecodesASimulatedCapAtAnotherRateWithoutCalibration()
    {
        Recordings.Write(
            SimulatedSubject.Record(channelCount: 64, sampleRateHz: 500, trialsPerClass: 10, seed: 3),
            _folder.File("cap.vhdr")
        );

        Assert.InRange(
            (double)
                BciProcess.Run("evaluate", _folder.File("cap.vhdr"), "--model", "starter", "--json").Json["accuracy"]!,
            0.8,
            1
        );
    }

    [Fact]
    public void Run_OnTheSimulatedSubject_GivesItTheChannelsThatTheModelNeeds() =>
        Assert.InRange(
            (int)
                BciProcess
                    .Run(
                        "run",
                        "--model",
                        "starter",
                        "--source",
                        "sim:",
                        "--seconds",
                        "1",
                        "--headless",
                        "--lsl",
                        "none",
                        "--json"
                    )
                    .Json["decisions"]!,
            1,
            1000
        );

    [SharedDataTheory]
    [InlineData("orica+psd+lr", 0.79), InlineData("auto", 0.81)]
    public void Graz2b_ByTheProtocol_KeepsItsMeanAccuracy(string pipeline, double least)
    {
        double mean = Directory
            .GetFiles(TestEnvironment.Shared("data", "graz-2b"), "*.edf")
            .Order()
            .Chunk(5)
            .Average(days =>
            {
                IRecording[] recordings = Array.ConvertAll(days, day => Recordings.Open(day));
                var options = new CalibrationOptions([new("left", "left"), new("right", "right")])
                {
                    Pipeline = pipeline,
                };
                using Model model = Model.FromBytes(
                    Calibrator.Calibrate(recordings[..3], options).ModelBytes.ToArray()
                );
                double accuracy = Evaluator
                    .Evaluate(recordings[3..], model.Description, model.CreateClassifier())
                    .Accuracy;
                Array.ForEach(recordings, recording => recording.Dispose());
                return accuracy;
            });

        Assert.InRange(mean, least, 1);
    }

    public void Dispose() => _folder.Dispose();

    private string Calibrate(string pipeline)
    {
        using IRecording recording = Recordings.Open(Run);
        var options = new CalibrationOptions([new("left", "left"), new("right", "right")])
        {
            Pipeline = pipeline,
            RestCue = "rest",
        };
        File.WriteAllBytes(
            _folder.File($"{pipeline}.onnx"),
            Calibrator.Calibrate([recording], options).ModelBytes.Span
        );
        return _folder.File($"{pipeline}.onnx");
    }
}
