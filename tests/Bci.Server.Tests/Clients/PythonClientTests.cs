using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Bci.Server.Tests.Clients;

public class PythonClientTests
{
    private static readonly string Python = Environment.GetEnvironmentVariable("BCI_CLIENT_PYTHON")
        ?? TestEnvironment.Repository(".tools", "client", OperatingSystem.IsWindows() ? "python.exe" : "bin/python");

    [ClientFact]
    public async Task Example_WithASimulatedPlayer_TrainsAndGetsItsCommands()
    {
        using Served served = await new Served().StartFlowing();

        (int refused, string refusal) = await RunExample(served, "wrong");
        (int status, string output) = await RunExample(served, Served.Token);

        Assert.Equal(1, refused);
        Assert.StartsWith("error: The token is missing or wrong", refusal);
        Assert.True(status == 0, output);
        Assert.Contains("of 12 trials. Usable", output);
        Assert.InRange(Regex.Count(output, @"Asked for (\w+), got \1\."), 2, 3);
    }

    private static async Task<(int Status, string Output)> RunExample(Served served, string token)
    {
        string script = TestEnvironment.Repository("clients", "python", "train_and_play.py");
        string[] options = ["--address", served.Address, "--trials", "6", "--rounds", "3", "--pause", "1"];
        var start = new ProcessStartInfo(Python, ["-B", script, .. options])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["BCI_TOKEN"] = token },
        };
        using Process python = Process.Start(start)!;
        string[] texts = await Task.WhenAll(
            python.StandardOutput.ReadToEndAsync(),
            python.StandardError.ReadToEndAsync()
        );
        await python.WaitForExitAsync();
        return (python.ExitCode, string.Concat(texts));
    }

    private sealed class ClientFactAttribute : FactAttribute
    {
        public ClientFactAttribute() =>
            Skip =
                TestEnvironment.InCi || File.Exists(Python)
                    ? null
                    : "This needs a Python with websockets. Name one in BCI_CLIENT_PYTHON, or let .ci/run install one.";
    }
}
