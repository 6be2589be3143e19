using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Runtime.Events;
using static Bci.Testing.LiveFixtures;

namespace Bci.Cli.Tests.Live;

public class RunCommandTests
{
    private readonly string _name = UniqueName();

    [SignalFact]
    public void Run_OnPlayOverLsl_DecidesAsReplayOfTheFile() =>
        PlayAndRun($"lsl:{_name}", $"lsl:name={_name}", "--markers", $"{_name}-Markers");

    [SignalFact]
    public void Run_OnPlayOverRda_DecidesAsReplayOfTheFile()
    {
        int port = FreePort();
        PlayAndRun($"rda:{port}", $"rda:127.0.0.1:{port}");
    }

    [SignalFact]
    public void Run_Killed_LeavesARecordingThatLacksUnderASecond()
    {
        using var files = new LiveFolder(seconds: 60);
        using var amplifier = new TestAmplifier(_name).Send(files.Samples);
        using BciProcess run = files.StartRun($"lsl:name={_name}", "--markers", "none");
        Await(() => files.RecordedSamples() > 2 * RateHz, "two seconds on disk");
        Thread.Sleep(1130);
        long sent = amplifier.Sent;
        LiveFolder.Send("KILL", run);
        run.Wait();
        float[] kept = ReadAll(files["live.vhdr"]).Samples;

        Assert.Equal(files.Samples[..kept.Length], kept);
        Assert.True(sent - (kept.Length / Channels) < RateHz);
        Assert.NotEmpty(Decisions(files["live.bci-decisions.csv"]));
    }

    [SignalFact]
    public void Run_PausedForTenSeconds_JumpsToFreshDataAndRecordsEverySample()
    {
        using var files = new LiveFolder(seconds: 90);
        using var amplifier = new TestAmplifier(_name).Send(files.Samples);
        using BciProcess run = files.StartRun($"lsl:name={_name}", "--markers", "none");
        Await(() => files.RecordedSamples() > RateHz, "a second on disk");
        LiveFolder.Send("STOP", run);
        long pausedAt = amplifier.Sent;
        Thread.Sleep(10_000);
        LiveFolder.Send("CONT", run);
        Await(() => files.RecordedSamples() > pausedAt + (13 * RateHz), "three seconds after the pause");
        LiveFolder.Send("TERM", run);
        BciResult result = run.Wait();
        (float[] kept, Marker[] markers) = ReadAll(files["live.vhdr"]);
        string[] decisions = Decisions(files["live.csv"]);

        Assert.Equal(files.Samples[..kept.Length], kept);
        Assert.DoesNotContain(markers, marker => marker.IsGap);
        Assert.InRange((long)result.Json["droppedSamples"]!, 9 * RateHz, 13 * RateHz);
        Assert.Contains("skips to fresh data", result.Error);
        Assert.DoesNotContain(decisions, row =>
            long.Parse(row.Split(',')[0], null) - pausedAt is > RateHz / 2 and < 9 * RateHz
        );
        Assert.Equal(decisions, files.Replay(files["live.vhdr"]));
    }

    private static void PlayAndRun(string to, string source, params string[] more)
    {
        using var files = new LiveFolder(seconds: 12);
        using var play = new BciProcess(["play", files.Recording, "--to", to, "--speed", "3", "--wait"]);
        using BciProcess run = files.StartRun(source, more);
        Await(() => files.RecordedSamples() >= 12 * RateHz, "the whole file");
        LiveFolder.Send("TERM", run);
        JsonNode summary = run.Wait().Json;
        (float[] samples, Marker[] markers) = ReadAll(files["live.vhdr"]);
        string[] live = Decisions(files["live.csv"]);

        Assert.Equal(files.Samples, samples[..files.Samples.Length]);
        Assert.Equal(
            LiveFolder.Markers,
            markers.Where(marker => !EventMarkers.IsEvent(marker.Label) && marker.Sample < 11 * RateHz)
        );
        Assert.Equal(live.Length, (int)summary["decisions"]!);
        Assert.Equal(live, files.Replay(files["live.vhdr"]));

        // A starved machine may skip, which only the run's own recording can repeat.
        if ((long)summary["droppedSamples"]! == 0)
        {
            Assert.Equal(
                files.Replay(files.Recording),
                live.Where(row => !row.Contains(",stale,", StringComparison.Ordinal))
            );
        }

        Assert.Equal(0, play.Wait().ExitStatus);
    }
}
