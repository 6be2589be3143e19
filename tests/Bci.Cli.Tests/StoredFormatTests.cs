using System.Text.Json.Nodes;
using Bci.Formats;
using Bci.Runtime.Simulation;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;

namespace Bci.Cli.Tests;

/// <summary>
/// What users stored with each version of each format opens, and decides alike, in every later version. Never remake
/// these
/// files.
/// </summary>
public sealed class StoredFormatTests : IDisposable
{
    private readonly TempFolder _folder = new();

    // The first pair is the live run that made the recording, with a stall in it. Together the models hold every kind
    // of stage and feature.
    [Theory]
    [InlineData("run.bci-model.onnx", "run.bci-decisions.csv")]
    [
        InlineData("clean+auto.onnx", "clean+auto.csv"),
        InlineData("mdm.onnx", "mdm.csv"),
        InlineData("fpca+lda.onnx", "fpca+lda.csv"),
        InlineData("eegnet-4-2.onnx", "eegnet-4-2.csv")
    ]
    [InlineData("recentre+csp+svm-rbf+bias.onnx", "recentre+csp+svm-rbf+bias.csv")]
    public void ModelAndRecording_GiveTheStoredDecisionLog(string model, string log) =>
        AssertReplayGivesLog("v1", model, log);

    // The live run is cued, with trials that end at their target, a break and a rest trial.
    [Theory]
    [InlineData("run.bci-model.onnx", "run.bci-decisions.csv", "cued")]
    [InlineData("switch.onnx", "switch.csv", "self-paced")]
    public void ModelOfVersion2_GivesTheStoredDecisionLog(string model, string log, string control) =>
        AssertReplayGivesLog("v2", model, log, "--control", control);

    [Fact]
    public void RuntimeJson_KeepsEverySetting()
    {
        var settings = RuntimeSettings.Load(Stored("runtime.json"));

        Assert.Equal(
            ("rda:recorder-pc:51234", "Stimuli", "brainamp", "acticap-32", "mV", "graz-3"),
            (settings.Source, settings.Markers, settings.Device, settings.Cap, settings.Unit, settings.Protocol)
        );
        Assert.Equal(
            [60, 20, 5, 150, 3, 250, 750, 2],
            new double?[]
            {
                settings.MainsHz,
                settings.ConnectSeconds,
                settings.BudgetMs,
                settings.StaleAfterMs,
                settings.FeedbackRuns,
                settings.Outputs.DwellMs,
                settings.Outputs.RefractoryMs,
                settings.Window.Display,
            }
        );
        Assert.Equal(
            (true, "Lab", "5005", true, FeedbackTask.Cursor),
            (
                settings.Learn,
                settings.Outputs.Lsl,
                settings.Outputs.Udp,
                settings.Window.FullScreen,
                settings.Window.Task
            )
        );
        Assert.Equal(Stored("sessions"), settings.Recordings);
    }

    [Fact]
    public void Protocol_KeepsEveryTime()
    {
        var protocol = Protocol.Load(Stored("protocol.json"));

        Assert.Equal(["left", "right"], protocol.Classes);
        Assert.Equal(
            [3, 1, 0.5, 0.25, 1, 3.5, 1.5, 0.5, 4, 2],
            new double?[]
            {
                protocol.TrialsPerClass,
                protocol.LeadInSeconds,
                protocol.FixationSeconds,
                protocol.BeepSeconds,
                protocol.CueSeconds,
                protocol.ImagerySeconds,
                protocol.RestSeconds,
                protocol.RestJitterSeconds,
                protocol.TrialsBetweenBreaks,
                protocol.BreakSeconds,
            }
        );
    }

    [Fact]
    public void Study_RunsItsCells()
    {
        Recordings.Write(
            SimulatedSubject.Record(channelCount: 8, sampleRateHz: 128, trialsPerClass: 20),
            _folder.File("p1.vhdr")
        );

        _ = BciProcess
            .Run("study", Stored("study.json"), "--data", _folder.Path, "-o", _folder.File("out"), "--json")
            .Json;

        string[] rows = File.ReadAllLines(Directory.GetFiles(_folder.File("out"), "results.csv").Single());
        Assert.Collection(rows[1..], row => Assert.Contains("psd+lda", row), row => Assert.Contains("csp+lda", row));
    }

    [Theory]
    [
        InlineData("runtime.json", "run --model starter --config"),
        InlineData("protocol.json", "record --source sim: -o never.vhdr --protocol"),
        InlineData("study.json", "study -o never")
    ]
    public void ANewerVersion_IsRefusedByName(string name, string command)
    {
        JsonNode json = JsonNode.Parse(File.ReadAllText(Stored(name)))!;
        json["version"] = 2;
        File.WriteAllText(_folder.File(name), json.ToJsonString());

        BciResult result = BciProcess.Run([
            .. command
                .Split(' ')
                .Select(word => word.StartsWith("never", StringComparison.Ordinal) ? _folder.File(word) : word),
            _folder.File(name),
        ]);

        Assert.Equal(2, result.ExitStatus);
        Assert.Matches($"{name}.*version 2", result.Error);
    }

    public void Dispose() => _folder.Dispose();

    private void AssertReplayGivesLog(string version, string model, string log, params string[] flags)
    {
        string now = _folder.File("now.csv");
        string[] replay = ["replay", Stored("run.vhdr", version), "--model", Stored(model, version), .. flags];

        _ = BciProcess.Run([.. replay, "--decisions", now, "--budget-ms", "10000", "--json"]).Json;

        string[][] expected = Rows(Stored(log, version));
        string[][] actual = Rows(now);
        Assert.Equal(expected.Select(row => row[..3]), actual.Select(row => row[..3]));
        Assert.Equal(expected[0], actual[0]);

        // Another processor rounds differently.
        Assert.Equal(
            expected[1..].Select(row => double.Parse(row[3], null)),
            actual[1..].Select(row => double.Parse(row[3], null)),
            (a, b) => Math.Abs(a - b) < 2e-3
        );
    }

    private static string Stored(string name, string version = "v1") =>
        TestEnvironment.Repository("tests", "Bci.Cli.Tests", "Fixtures", version, name);

    private static string[][] Rows(string path) => [.. File.ReadLines(path).Select(line => line.Split(','))];
}
