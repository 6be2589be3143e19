using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats;
using Bci.Server.Work;

namespace Bci.Server.Tests.Api;

public class LifetimeTests
{
    [Fact]
    public async Task Serve_WithTheLabsModel_WaitsForItsAmplifierAndOutlivesIt()
    {
        int port = Served.FreePort();
        string settings = """{"model":"starter","connectSeconds":0.5,"service":{"participant":"P3"}}""";
        using Served served = await new Served($"rda:127.0.0.1:{port}", settings).Start();
        await Served.Until(() => Task.FromResult(served.Log.Contains("keeps trying")), "a failed attempt");
        Assert.Equal("waiting", (string)(await served.Status())["amplifier"]!["state"]!);

        using (new RdaAmplifier(port))
        {
            await served.Await("amplifier", "state", "flowing");
        }

        await served.Await("amplifier", "state", "lost");
        using var again = new RdaAmplifier(port);
        await served.Await("amplifier", "state", "flowing");
        JsonNode status = served.Bci("status", "--json").Json;
        BciResult stop = served.Bci("stop");

        Assert.Equal("decoding", (string)status["activity"]!["kind"]!);
        Assert.False((bool)status["armed"]!);
        Assert.Equal(0, stop.ExitStatus);
        Assert.Equal(0, served.End().ExitStatus);
        Assert.Equal(3, served.Bci("status").ExitStatus);
        string header = Assert.Single(Directory.GetFiles(served.Data, "sub-P3_*.vhdr", SearchOption.AllDirectories));
        using IRecording recording = Recordings.Open(header);
        Assert.Single(recording.Markers, marker => marker.IsGap);
    }

    [Fact]
    public async Task Serve_WithoutAToken_MakesOneThatNoLogHoldsAndEndsAtSigterm()
    {
        using Served served = await new Served(arguments: "--armed") { TokenVariable = "" }.Start();
        string link = served.Bci("status", "--link").Output.Trim();
        string token = link.Split("#token=")[1];

        Assert.Equal(HttpStatusCode.Unauthorized, (await served.Try("GET", "status")).Status);
        Assert.True((bool)served.Bci("status", "--json").Json["armed"]!);
        if (OperatingSystem.IsWindows())
        {
            served.Bci("stop");
        }
        else
        {
            UnixFileMode mode = File.GetUnixFileMode(served.FileNamed("state/token"));
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, mode);
            using Process kill = Process.Start("kill", ["-TERM", $"{served.ProcessId}"]);
        }

        BciResult end = served.End();
        Assert.Equal(0, end.ExitStatus);
        Assert.Equal(43, token.Length);
        Assert.DoesNotContain(token, end.Output + end.Error + served.Log);
        Assert.Contains("has stopped", served.Log);
    }

    [Theory]
    [InlineData("usb:1", "{}", "not a live source")]
    [InlineData("sim:", """{"model":"missing.onnx"}""", "does not exist")]
    [InlineData("sim:", """{"model":"current"}""", "no usable model yet")]
    public void Serve_WithSettingsThatCannotWork_EndsAtOnce(string source, string settings, string expected)
    {
        using var served = new Served(source, settings);
        served.Launch();

        BciResult end = served.End();

        Assert.Equal(2, end.ExitStatus);
        Assert.Contains(expected, end.Error);
    }

    [Fact]
    public async Task Runs_StartedAndStoppedAgainAndAgain_LeaveNoThreadsOrHandles()
    {
        const int Runs = 30;
        using Served served = await new Served("sim:").StartFlowing();
        (int Threads, int Handles) early = await RunAndCount(5);

        (int Threads, int Handles) late = await RunAndCount(Runs);

        // The thread pool comes and goes by a few threads; a leak would be one or more a run.
        Assert.InRange(late.Threads - early.Threads, -Runs, Runs / 2);
        Assert.InRange(late.Handles - early.Handles, -Runs, Runs / 2);
        Assert.Equal(Runs + 5, Directory.GetFiles(served.Data, "*.vhdr", SearchOption.AllDirectories).Length);

        async Task<(int, int)> RunAndCount(int runs)
        {
            for (int run = 0; run < runs; run++)
            {
                await served.Call("POST", "runs", """{"model":"starter"}""");
                await served.Call("POST", "stop");
            }

            using var process = Process.GetProcessById(served.ProcessId);
            return (process.Threads.Count, process.HandleCount);
        }
    }

    [Fact]
    public void Log_PastItsSize_KeepsFiveFiles()
    {
        using var folder = new TempFolder();
        using (var log = new ServiceLog(folder.File("service.log"), secret: null, echo: _ => { }))
        {
            for (int line = 0; line < 400; line++)
            {
                log.Write($"{line} {new string('x', 100_000)}");
            }
        }

        string[] files = [.. Directory.GetFiles(folder.Path).Order()];
        Assert.Equal(5, files.Length);
        Assert.All(files, file => Assert.InRange(new FileInfo(file).Length, 1, 5_200_000));
        Assert.Contains(" 399 x", File.ReadAllText(files[^1]));
    }
}
