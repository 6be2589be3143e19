using System.IO.Compression;
using System.Net;
using System.Net.WebSockets;
using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Recording;
using Bci.Runtime.Simulation;

namespace Bci.Server.Tests.Api;

public class RunTests
{
    [Fact]
    public async Task Calibrate_ThenTuneAndSteerARun_ReplaysExactly()
    {
        using Served served = await new Served("sim:channels=16").StartFlowing();
        Recordings.Write(SimulatedSubject.Record(16, 250, trialsPerClass: 12, seed: 1), $"{served.Data}/earlier.vhdr");
        const string Order = """{"recordings":["earlier.vhdr"],"classes":["left","right"]}""";
        Assert.Equal(HttpStatusCode.Conflict, (await served.Try("POST", "calibrations", Order)).Status);
        await served.Call("PUT", "participant", """{"id":"P1"}""");

        await served.Call("POST", "calibrations", Order);
        await served.Await("last", "kind", "calibrating");
        JsonNode model = (await served.Call("GET", "models"))[0]!;
        Assert.Equal(24, (int)model["verdict"]!["trials"]!);
        Assert.Contains("Usable", await served.Http.GetStringAsync($"files/{model["report"]}"));

        using ClientWebSocket commands = await served.Subscribe("topics=commands");
        JsonNode started = await served.Call("POST", "runs", """{"model":"current"}""");
        Assert.Equal(HttpStatusCode.Conflict, (await served.Try("POST", "runs", "{}")).Status);
        JsonNode tuned = await served.Call(
            "PATCH",
            "tuning",
            """{"falseActivationsPerMinute":0.5,"bias":{"right":1}}"""
        );
        await served.Call("PUT", "tuning/channel", """{"name":"FC3","dropped":true}""");
        await served.Call("POST", "markers", """{"label":"=1+1, <b>"}""");
        await served.Call("POST", "imagine", """{"class":"right"}""");
        await served.Call("POST", "arm");
        await Served.Until(async () => (string)(await Served.Receive(commands))["data"]!["class"]! == "right", "right");
        await served.Call("POST", "pause");
        await served.Call("DELETE", "tuning");
        await served.Call("POST", "resume");
        JsonNode stopped = await served.Call("POST", "stop");

        Assert.Equal(2, (double)started["tuning"]!["falseActivationsPerMinute"]!);
        Assert.Equal(0.5, (double)tuned["tuning"]!["falseActivationsPerMinute"]!);
        Assert.Equal(1, (int)tuned["tuning"]!["bias"]!["right"]!);
        Assert.False((bool)stopped["armed"]!);
        JsonNode figures = stopped["last"]!["figures"]!;
        Assert.Equal(0, (double)figures["allocatedBytesPerHop"]!);
        string header = (string)figures["recording"]!;
        RequireExactReplay(served, header);
        using IRecording recording = Recordings.Open(header);
        Assert.Contains(recording.Markers, marker => marker.Label == "=1+1, <b>");
    }

    [Fact]
    public async Task Participant_ExportedAndDeleted_IsGoneOnlyWhenConfirmed()
    {
        using Served served = await new Served().StartFlowing();
        await served.Call("PUT", "participant", """{"id":"P1"}""");
        await served.Call("POST", "runs", """{"seconds":0.5}""");
        await served.Await("last", "kind", "recording");

        using HttpResponseMessage export = await served.Http.PostAsync("participants/P1/export", null);
        (HttpStatusCode unconfirmed, _) = await served.Try("DELETE", "participants/P1");
        string progress = await served.Http.GetStringAsync("participants/P1/progress");
        JsonNode left = await served.Call("DELETE", "participants/P1?confirm=P1");

        using var zip = new ZipArchive(await export.Content.ReadAsStreamAsync());
        Assert.Single(zip.Entries, entry => entry.Name.EndsWith("_eeg.vhdr", StringComparison.Ordinal));
        Assert.All(zip.Entries, entry => Assert.Equal(2000, entry.LastWriteTime.Year));
        Assert.Equal(HttpStatusCode.BadRequest, unconfirmed);
        Assert.Contains("P1", progress);
        Assert.Empty(left.AsArray());
        Assert.Null((await served.Status())["participant"]);
        Assert.Empty(Directory.GetDirectories(served.Data, "sub-P1", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task Run_InABlindedTrial_IsRefusedWhereItCouldNotBeBlinded()
    {
        using Served served = await new Served("sim:").StartFlowing();
        File.WriteAllText(Path.Combine(served.Data, "derivatives", "bci", "allocation.json"), "{}");

        var unrecorded = await served.Try("POST", "runs", """{"model":"starter","protocol":"graz","record":false}""");
        var uncued = await served.Try("POST", "runs", """{"model":"starter"}""");

        Assert.Contains("blinded trial", (string)unrecorded.Answer["error"]!);
        Assert.Contains("blinded trial", (string)uncued.Answer["error"]!);
        Assert.Equal(
            HttpStatusCode.BadRequest,
            (await served.Try("GET", "files/derivatives/bci/allocation.json")).Status
        );
    }

    [Fact]
    public async Task Session_GoingOnAtOnce_StillGetsItsCheck()
    {
        using Served served = await new Served().StartFlowing();
        await served.Call("PUT", "participant", """{"id":"P1"}""");
        await served.Call("POST", "sessions", "{}");

        await served.Call("POST", "continue");

        await Served.Until(async () => (await Activity())["message"]!.ToString().Length > 0, "the next question");
        Assert.Equal("go-on", (string?)(await Activity())["question"]);

        async Task<JsonNode> Activity() => (await served.Status())["activity"]!;
    }

    [LslFact]
    public async Task Training_CuedByLslMarkers_CountsAndDiscardsItsTrials()
    {
        string name = $"amplifier-{Guid.NewGuid():N}";
        using var folder = new TempFolder();
        using IRecording subject = SimulatedSubject.Record(8, 128, trialsPerClass: 30, seed: 1);
        Recordings.Write(subject, folder.File("person.vhdr"));
        using var amplifier = new BciProcess(["play", folder.File("person.vhdr"), "--to", $"lsl:{name}"]);
        using var game = Runtime.Lsl.LslOutlet.ForMarkers($"{name}-game", "Markers", name + "-game");
        using Served served = await new Served().Start();
        await served.Call(
            "PUT",
            "source",
            JsonSerializer.Serialize(new { source = $"lsl:name={name}", markers = $"{name}-game" })
        );
        await served.Await("amplifier", "state", "flowing");
        Assert.Contains((await served.Call("GET", "streams"))["streams"]!.AsArray(), s => (string)s!["name"]! == name);
        await served.Call("POST", "training", """{"classes":["left","right"],"cues":{"left":"L","right":"R"}}""");

        await Served.Until(() => Send("R", trials: 1), "the first cue");
        await served.Call("GET", "training/trials/1/end");
        await Served.Until(() => Send("L", trials: 2), "the second cue");
        game.Push("bci:discard", Runtime.Timing.Clock.NowSeconds);
        JsonNode second = await served.Call("GET", "training/trials/2/end");
        game.Push("bci:train", Runtime.Timing.Clock.NowSeconds);
        await Served.Until(async () => (await served.Status())["training"]!["result"] is not null, "the training");

        Assert.Equal("right", (string)(await served.Call("GET", "training/trials"))[0]!["class"]!);
        Assert.Equal("left", (string)second["class"]!);
        Assert.NotEqual("kept", (string)second["state"]!);
        Assert.False((bool)(await served.Status())["training"]!["result"]!["inUse"]!);

        // The marker stream is joined a moment after the signal, and markers before that reach nobody.
        async Task<bool> Send(string label, int trials)
        {
            game.Push(label, Runtime.Timing.Clock.NowSeconds);
            await Task.Delay(400);
            return (await served.Call("GET", "training/trials")).AsArray().Count >= trials;
        }
    }

    internal static void RequireExactReplay(Served served, string header)
    {
        var files = new RecordingTarget(header);
        string log = served.FileNamed("replay.csv");
        BciResult replay = served.Bci("replay", header, "--model", files.ModelPath, "--decisions", log);

        Assert.True(File.Exists(log), replay.Error);
        Assert.Equal(Rows(files.DecisionsPath), Rows(log));

        static IEnumerable<string> Rows(string path) => File.ReadLines(path).Select(row => row[..row.LastIndexOf(',')]);
    }
}
