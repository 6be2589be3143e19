using System.Diagnostics;
using System.Text.Json.Nodes;
using Bci.Cli.Tests.Live;
using static Bci.Testing.LiveFixtures;

namespace Bci.Cli.Tests.Shell;

public class ProcessTests
{
    [LinuxTheory]
    [InlineData("HUP"), InlineData("QUIT"), InlineData("HUP HUP"), InlineData("TERM HUP"), InlineData("HUP TERM")]
    public void Run_Signalled_FinishesItsRecordingAndPrintsItsResult(string signals)
    {
        using var files = new LiveFolder(seconds: 5);
        using Process run = StartRun(files, "2>/dev/null");
        Await(() => files.RecordedSamples() > RateHz, "a second on disk");
        using (var kill = Process.Start("sh", ["-c", $"for s in {signals}; do kill -s $s {run.Id}; done"]))
        {
            kill.WaitForExit();
        }

        AssertFinished(run, files);
    }

    [LinuxTheory]
    [InlineData("2>/dev/full"), InlineData("2</dev/null")]
    public void Run_WhoseStandardErrorTakesNothing_DecodesToTheEnd(string redirection)
    {
        using var files = new LiveFolder(seconds: 5);
        using Process run = StartRun(files, $"--seconds 3 {redirection}");

        AssertFinished(run, files);
        Assert.InRange(files.RecordedSamples(), 2.9 * RateHz, 4 * RateHz);
    }

    [LinuxTheory]
    [InlineData(40)]
    public void Run_AtAFileSizeLimit_GoesOnInANewFileAndNamesIt(int blocks)
    {
        using var files = new LiveFolder(seconds: 5);
        using Process run = StartRun(files, "--seconds 6 2>/dev/null", before: $"ulimit -f {blocks};");
        JsonNode result = JsonNode.Parse(run.StandardOutput.ReadToEnd())!;
        run.WaitForExit();

        string[] later = [.. result["recordingContinuedIn"]!.AsArray().Select(path => path!.GetValue<string>())];
        int values = later.Prepend(files["live.vhdr"]).Sum(path => ReadAll(path).Samples.Length);
        Assert.Equal(3, run.ExitCode);
        Assert.Equal(files["live-part2.vhdr"], later[0]);
        Assert.Equal(result["samples"]!.GetValue<int>() * Channels, values);
    }

    private static Process StartRun(LiveFolder files, string rest, string before = "")
    {
        // The test runner may have been started with these signals ignored, which its children would inherit.
        string script =
            $"{before} exec env --default-signal dotnet \"$0\" run --model \"$1\" --record \"$2\" "
            + $"--source sim:channels={Channels},rate={RateHz} --headless --json --lsl none {rest}";
        string bci = Path.Combine(AppContext.BaseDirectory, "bci.dll");
        var start = new ProcessStartInfo("sh", ["-c", script, bci, files.Model, files["live.vhdr"]])
        {
            RedirectStandardOutput = true,

            // Otherwise .NET maps its code through a large file, which a size limit forbids.
            Environment = { ["DOTNET_EnableWriteXorExecute"] = "0" },
        };
        return Process.Start(start)!;
    }

    private static void AssertFinished(Process run, LiveFolder files)
    {
        Task<string> output = run.StandardOutput.ReadToEndAsync();
        bool ended = run.WaitForExit(TimeSpan.FromMinutes(1));
        run.Kill();

        Assert.True(ended, "bci hung.");
        Assert.Equal(0, run.ExitCode);
        int decisions = JsonNode.Parse(output.Result)!["decisions"]!.GetValue<int>();
        Assert.Equal(decisions, Decisions(files["live.bci-decisions.csv"]).Length);
    }
}

internal sealed class LinuxTheoryAttribute : TheoryAttribute
{
    public LinuxTheoryAttribute() => Skip = OperatingSystem.IsLinux() ? null : "It needs Linux's shell and devices.";
}
