using System.Text.Json.Nodes;
using Bci.Sessions.Blinding;

namespace Bci.Cli.Tests.Commands;

/// <summary>The fixture is a stored trial with two participants. Never remake it.</summary>
public sealed class BlindedTrialTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public BlindedTrialTests()
    {
        string stored = TestEnvironment.Repository("tests", "Bci.Cli.Tests", "Fixtures", "blinded-v1");
        foreach (string file in Directory.GetFiles(stored, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Combine(Root, Path.GetRelativePath(stored, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }

    private string Root => _folder.File("trial");

    [Fact]
    public void Reveal_NeedsConfirming_AndGivesOneArmOrAllWithTheFirstTime()
    {
        BciResult unconfirmed = BciProcess.Run("reveal", "--data", Root);
        JsonNode one = BciProcess.Run("reveal", "--data", Root, "--subject", "P2", "--yes", "--json").Json;
        Allocation.Of(Root)!.RequireRoomFor("P3");
        JsonNode all = BciProcess.Run("reveal", "--data", Root, "--yes", "--json").Json;

        Assert.Equal((2, ""), (unconfirmed.ExitStatus, unconfirmed.Output));
        Assert.Null(one["seed"]);
        Assert.Equal(2024, (int)all["seed"]!);
        Assert.Equal(
            ["P1 real", "P2 sham"],
            all["participants"]!.AsArray().Select(arm => $"{arm!["id"]} {arm["arm"]}")
        );
        Assert.Equal(one["participants"]![0]!.ToJsonString(), all["participants"]![1]!.ToJsonString());
    }

    [Fact]
    public void StoredTrial_KeepsItsShamAndItsList_AndIsNeverReplaced()
    {
        Allocation allocation = Allocation.Of(Root)!;

        Assert.Equal([3, 3], [allocation.Sham.CountOf(0), allocation.Sham.CountOf(1)]);
        string[] people = ["P2", "P3", "P1", "P4"];
        Assert.Equal([true, true, false, false], people.Select(allocation.Enrol));
        Assert.Contains("never replaced", BciProcess.Run("allocate", "none.vhdr", "--data", Root).Error);
    }

    [Fact]
    public void Session_WhoseFeedbackCouldNotBeBlinded_IsRefusedBeforeItsCheck()
    {
        BciResult result = BciProcess.Run([
            "session",
            "--data",
            Root,
            "--subject",
            "P3",
            "--source",
            "sim:",
            "--headless",
            "--lsl",
            "none",
        ]);

        Assert.Equal(2, result.ExitStatus);
        Assert.Contains("The donors' runs had imagerySeconds 4", result.Error);
        Assert.DoesNotContain("Signal check", result.Error);
    }

    public void Dispose() => _folder.Dispose();
}
