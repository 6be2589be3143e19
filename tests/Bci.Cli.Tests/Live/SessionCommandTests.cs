using System.Text.Json.Nodes;
using Bci.Core;
using static Bci.Testing.LiveFixtures;

namespace Bci.Cli.Tests.Live;

public sealed class SessionCommandTests : IDisposable
{
    private readonly LiveFolder _files = new();

    public SessionCommandTests() =>
        File.WriteAllText(
            _files["short.json"],
            """
            { "trialsPerClass": 1, "leadInSeconds": 1, "fixationSeconds": 0.2, "beepSeconds": null, "imagerySeconds": 3.6, "restSeconds": 0.5, "restJitterSeconds": 0 }
            """
        );

    [Fact]
    public void Session_WithAModel_ChecksScoresAndRecordsAsBids()
    {
        JsonNode session = BciProcess
            .Run(
                "session",
                "--source",
                "sim:channels=8,rate=200,seed=3",
                "--model",
                _files.Model,
                "--feedback-protocol",
                _files["short.json"],
                "--runs",
                "1",
                "-o",
                _files["session"],
                "--bids",
                _files["bids"],
                "--subject",
                "01",
                "--lsl",
                "none",
                "--headless",
                "--force",
                "--json"
            )
            .Json;
        string recording = _files["bids/sub-01/eeg/sub-01_task-feedback_run-1_eeg.vhdr"];

        Assert.All(session["check"]!["channels"]!.AsArray(), channel =>
            Assert.Equal("ok", (string?)channel!["status"])
        );
        Assert.Equal((2, 1), ((int)session["runs"]![0]!["trials"]!, (double)session["runs"]![0]!["accuracy"]!));
        Assert.Equal(
            1,
            (double)BciProcess.Run("evaluate", recording, "--model", _files.Model, "--json").Json["accuracy"]!
        );
        Assert.Contains(
            "\tleft\t",
            File.ReadAllText(recording.Replace("_eeg.vhdr", "_events.tsv", StringComparison.Ordinal))
        );
        Assert.Equal(
            Decisions(_files["bids/derivatives/bci/sub-01/eeg/sub-01_task-feedback_run-1_decisions.csv"]),
            _files.Replay(recording)
        );
    }

    [LslFact]
    public void CalibrateLive_StreamLostInATrial_VoidsItAndTrainsOnTheOthers()
    {
        string name = UniqueName();
        Formats.Recordings.Write(
            Runtime.Simulation.SimulatedSubject.Record(Channels, RateHz, trialsPerClass: 8),
            _files["earlier.vhdr"]
        );
        using var first = new TestAmplifier(name).Send(LeftHand(60));
        using var calibrate = new BciProcess([
            "calibrate",
            _files["earlier.vhdr"],
            "--live",
            "--source",
            $"lsl:name={name}",
            "--markers",
            "none",
            "--connect-seconds",
            "30",
            "--protocol",
            _files["short.json"],
            "--record",
            _files["live.vhdr"],
            "--pipeline",
            "psd+lda",
            "-o",
            _files["new.onnx"],
            "--headless",
            "--json",
        ]);
        Await(
            () =>
                MarkerText().Contains(",left,", StringComparison.Ordinal)
                || MarkerText().Contains(",right,", StringComparison.Ordinal),
            "the first cue"
        );
        first.Dispose();
        Thread.Sleep(1500);
        using var second = new TestAmplifier(name).Send(LeftHand(90));
        BciResult result = calibrate.Wait();
        Marker[] markers = ReadAll(_files["live.vhdr"]).Markers;

        Assert.Contains("Trial 1 is void", result.Error);
        Assert.Equal(
            2,
            markers.Count(marker => marker.Label is "left" or "right")
                - markers.Count(marker => marker.Label == Marker.VoidLabel)
        );
        Assert.Equal(16 + 2, (int)result.Json["trials"]!);

        string MarkerText() => _files.RecordedSamples() == 0 ? "" : ReadShared(_files["live.vmrk"]);
    }

    public void Dispose() => _files.Dispose();

    private static string ReadShared(string path)
    {
        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        return reader.ReadToEnd();
    }
}
