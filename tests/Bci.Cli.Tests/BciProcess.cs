using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;

namespace Bci.Cli.Tests;

internal sealed record BciResult(int ExitStatus, string Output, string Error)
{
    /// <summary>The result of a command that must have succeeded.</summary>
    public JsonNode Json =>
        ExitStatus == 0
            ? JsonNode.Parse(Output)!
            : throw new InvalidOperationException($"bci exited with {ExitStatus}: {Error}");
}

/// <summary>The built <c>bci</c>, run in a process of its own as a user runs it.</summary>
internal sealed class BciProcess : IDisposable
{
    private readonly Process _process;
    private readonly Task<string> _output;
    private readonly Task<string> _error;

    public BciProcess(IEnumerable<string> arguments, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "bci.dll"), .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        foreach ((string name, string value) in environment)
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        _output = _process.StandardOutput.ReadToEndAsync();
        _error = _process.StandardError.ReadToEndAsync();
    }

    public int Id => _process.Id;

    public static BciResult Run(params string[] arguments)
    {
        using var process = new BciProcess(arguments);
        return process.Wait();
    }

    public BciResult Wait()
    {
        Assert.True(_process.WaitForExit(TimeSpan.FromMinutes(3)), "bci hung.");
        return new BciResult(_process.ExitCode, _output.Result, _error.Result);
    }

    public void Dispose()
    {
        _process.Kill();
        _process.Dispose();
    }
}
