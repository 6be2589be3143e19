using System.Diagnostics;

namespace Bci.Cli.Tests;

/// <summary>
/// A test that hands our files to Python's onnx, onnxruntime or MNE. It is skipped without them, except in CI.
/// </summary>
internal sealed class PythonFactAttribute : FactAttribute
{
    private static readonly string Python = Environment.GetEnvironmentVariable("BCI_PYTHON")
        ?? TestEnvironment.Repository(".tools", "python", OperatingSystem.IsWindows() ? "python.exe" : "bin/python");

    public PythonFactAttribute() =>
        Skip =
            TestEnvironment.InCi || File.Exists(Python)
                ? null
                : "This needs a Python with onnx, onnxruntime and MNE. Name one in BCI_PYTHON, or let .ci/run "
                    + "install one.";

    /// <summary>Runs a script and returns what it printed.</summary>
    public static string Run(string script, params string[] arguments)
    {
        using Process python = Process.Start(
            new ProcessStartInfo(Python, ["-c", script, .. arguments])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        Task<string> error = python.StandardError.ReadToEndAsync();
        string output = python.StandardOutput.ReadToEnd();
        python.WaitForExit();
        Assert.True(python.ExitCode == 0, error.Result);
        return output;
    }
}
