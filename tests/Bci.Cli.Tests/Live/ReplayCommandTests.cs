using System.Text.Json.Nodes;

namespace Bci.Cli.Tests.Live;

public sealed class ReplayCommandTests : IDisposable
{
    private readonly LiveFolder _files = new();

    [Fact]
    public void Replay_JitterOverTheBudget_FailsButStillWritesEverything()
    {
        string[] undisturbed = _files.Replay(_files.Recording);
        BciResult result = Replay(
            "--speed",
            "10",
            "--jitter-ms",
            "40",
            "--burst-ms",
            "100",
            "--report",
            _files["r.html"],
            "--decisions",
            _files["d.csv"]
        );
        JsonNode json = JsonNode.Parse(result.Output)!;

        Assert.Equal((1, false), (result.ExitStatus, (bool)json["withinBudget"]!));
        Assert.True((double)json["stepsMs"]!["waiting"]!["max"]! >= 90);
        Assert.Equal(undisturbed, LiveFixtures.Decisions(_files["d.csv"]));
        Assert.Contains("The budget of 10 ms is missed", File.ReadAllText(_files["r.html"]));
        Assert.Equal(3, File.ReadAllText(_files["r.html"]).Split("<svg").Length - 1);
        Assert.Matches(@"half of a change after 0\.\d\d s", File.ReadAllText(_files["r.html"]));
        Assert.DoesNotContain("Unsupported path effect", result.Error);
    }

    [Fact]
    public void Replay_Dropouts_FallWhereTheSeedSaysAtAnyChunk()
    {
        string[] first = _files.Replay(_files.Recording, "--dropout-ms", "300", "--seed", "1");

        Assert.Equal(2, first.Count(row => row.Contains(",stale,", StringComparison.Ordinal)));
        Assert.Equal(first, _files.Replay(_files.Recording, "--dropout-ms", "300", "--seed", "1", "--chunk", "333"));
        Assert.NotEqual(first, _files.Replay(_files.Recording, "--dropout-ms", "300", "--seed", "2"));
    }

    [Theory]
    [
        InlineData("--jitter-ms 5 --speed max", "--speed 1"),
        InlineData("--dropout-ms 10000", "--fault-every"),
        InlineData("--burst-ms NaN", "--burst-ms"),
        InlineData("--report r.eeg", ".html")
    ]
    public void Replay_OptionsThatCannotWork_AreRefused(string options, string advice)
    {
        BciResult result = Replay(options.Split(' '));

        Assert.Equal(2, result.ExitStatus);
        Assert.Contains(advice, result.Error);
    }

    public void Dispose() => _files.Dispose();

    private BciResult Replay(params string[] more) =>
        BciProcess.Run(["replay", _files.Recording, "--model", _files.Model, "--json", .. more]);
}
