using System.Diagnostics;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Simulation;

namespace Bci.Cli.Commands;

/// <summary>A model and simulated recordings in a temporary folder, and <c>bci replay</c> run on them.</summary>
/// <remarks>Each replay is a process of its own: vector instructions can only be switched off at start-up.</remarks>
internal sealed class TimedReplay(int channels, CancellationToken stop) : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("bci-bench-");

    private string ModelPath => Path.Combine(_folder.FullName, "model.onnx");

    public void Calibrate(string pipeline)
    {
        var options = new CalibrationOptions([new("left", "left"), new("right", "right")])
        {
            Pipeline = pipeline,
            CrossValidate = false,
        };
        using IRecording recording = SimulatedSubject.Record(channels, 250, trialsPerClass: 8);
        CalibrationResult result = Calibrator.Calibrate([recording], options, new FitContext(Cancellation: stop));
        File.WriteAllBytes(ModelPath, result.ModelBytes.Span);
    }

    /// <returns>The path of the new recording.</returns>
    public string Simulate(string name, double rateHz, double seconds)
    {
        var subject = new SimulatedSubject(channels, rateHz, seed: 1);
        float[] samples = new float[(int)Math.Ceiling(seconds * rateHz) * channels];
        subject.Generate(samples);
        string path = Path.Combine(_folder.FullName, $"{name}{(int)rateHz}.vhdr");
        using var recording = new MemoryRecording(name, subject.Signal, samples, []);
        Recordings.Write(recording, path);
        return path;
    }

    /// <returns>What <c>replay --json</c> printed.</returns>
    public JsonNode Replay(string recording, string speed, bool withVectors)
    {
        string[] command =
        [
            .. OwnProcess.Command(),
            "replay",
            recording,
            "--model",
            ModelPath,
            "--speed",
            speed,
            "--json",
        ];
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = _folder.FullName,
            Environment = { ["DOTNET_EnableHWIntrinsic"] = withVectors ? "1" : "0" },
        };
        using Process child = Process.Start(start)!;
        using CancellationTokenRegistration stopping = stop.Register(child.Kill);
        Task<string> error = child.StandardError.ReadToEndAsync();
        string output = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        stop.ThrowIfCancellationRequested();
        if ((ExitStatus)child.ExitCode is not (ExitStatus.Done or ExitStatus.CheckFailed))
        {
            throw new DeviceException($"The timed replay failed. {error.Result.Trim()}");
        }

        return JsonNode.Parse(output)!;
    }

    public void Dispose() => _folder.Delete(recursive: true);
}
