using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats;
using static Bci.Testing.LiveFixtures;

namespace Bci.Cli.Tests.Live;

public sealed class LiveCommandTests : IDisposable
{
    private readonly LiveFolder _files = new();

    [Fact]
    public void Replay_AnyChunkOrSpeed_GivesOneLog()
    {
        string[] single = _files.Replay(_files.Recording, "--chunk", "1");

        Assert.Contains(single, row => row.Contains(",active,left,", StringComparison.Ordinal));
        Assert.Contains(",settling,", single.First(row => long.Parse(row.Split(',')[0], null) > 601));
        Assert.Equal(single, _files.Replay(_files.Recording, "--chunk", "7", "--speed", "20"));
        Assert.Equal(single, _files.Replay(_files.Recording, "--chunk", "500"));
    }

    [Fact]
    public void Demo_WithoutLiblsl_DecodesTheSimulatedSubject()
    {
        using var demo = new BciProcess(
            ["demo", "--headless", "--seconds", "6", "--json"],
            ("BCI_LIBLSL", _files["none"])
        );
        BciResult result = demo.Wait();

        Assert.Contains("simulated", result.Error);
        Assert.Equal((1, 0), ((double)result.Json["accuracy"]!, (double)result.Json["allocatedBytesPerHop"]!));
    }

    [Fact]
    public void Streams_WithoutLiblsl_SaysHowToGetIt()
    {
        using var streams = new BciProcess(["streams"], ("BCI_LIBLSL", _files["none"]));
        BciResult result = streams.Wait();

        Assert.Equal(3, result.ExitStatus);
        Assert.Contains("conda-forge liblsl", result.Error);
    }

    [Fact]
    public void Run_SourceThatLacksAChannel_IsRefusedAndLeavesNoFile()
    {
        using BciProcess run = _files.StartRun("sim:channels=7");
        BciResult result = run.Wait();

        Assert.Equal(2, result.ExitStatus);
        Assert.Contains("lacks the channel Pz", result.Error);
        Assert.Empty(Directory.GetFiles(_files[""], "live*"));
    }

    [Fact]
    public void Commands_ThatWouldOverwriteARecording_AreRefused()
    {
        Assert.Equal(
            2,
            BciProcess
                .Run("record", "--source", "sim:", "--seconds", "1", "--headless", "-o", _files.Recording)
                .ExitStatus
        );
        Assert.Equal(
            2,
            BciProcess
                .Run("replay", _files.Recording, "--model", _files.Model, "--decisions", _files["played.eeg"])
                .ExitStatus
        );
        Assert.Equal(_files.Samples, ReadAll(_files.Recording).Samples);
    }

    [Fact]
    public void Check_FileWithAFlatChannel_FailsAndNamesIt()
    {
        Recordings.Write(
            new MemoryRecording(
                "flat",
                Signal,
                _files.Samples.Select((value, i) => i % Channels == 2 ? 0 : value).ToArray(),
                []
            ),
            _files["flat.vhdr"]
        );
        BciResult result = BciProcess.Run("check", "--source", _files["flat.vhdr"], "--json");

        Assert.Equal(1, result.ExitStatus);
        Assert.Equal(
            ["Cz flat"],
            JsonNode.Parse(result.Output)!["channels"]!
                .AsArray()
                .Where(c => (string?)c!["status"] != "ok")
                .Select(c => $"{c!["name"]} {c["status"]}")
        );
    }

    public void Dispose() => _files.Dispose();
}
