using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Simulation;

namespace Bci.Cli.Tests;

public sealed class CalibrateAnyFormatTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void CalibrateAndEvaluate_RunsInMixedFormatsAndOneWithOneClass_KeepTheirClasses()
    {
        string[] runs = [Write("1.xdf", seed: 1, only: "right"), Write("2.edf", seed: 2), Write("3.bids", seed: 3)];
        string model = _folder.File("m.onnx");

        JsonNode calibration = BciProcess.Run(["calibrate", .. runs, "--classes", "left,right", "--pipeline", "csp+lda", "-o", model, "--json"]).Json;
        JsonNode evaluation = BciProcess.Run("evaluate", Write("4.csv", seed: 4, only: "right"), "--model", model, "--json").Json;

        // Had "right" become the first class in a run without "left", the accuracy would be near 0.
        Assert.Equal(50, (int)calibration["trials"]!);
        Assert.Equal(Enumerable.Repeat("right", 10), evaluation["perTrial"]!.AsArray().Select(trial => (string)trial!["label"]!));
        Assert.InRange((double)evaluation["accuracy"]!, 0.7, 1);
    }

    public void Dispose() => _folder.Dispose();

    private string Write(string name, int seed, string? only = null)
    {
        using MemoryRecording run = SimulatedSubject.Record(8, 128, 10, seed);
        float[] samples = new float[run.SampleCount * run.Signal.Channels.Count];
        run.Read(samples);
        Recordings.Write(new MemoryRecording(name, run.Signal, samples, [.. run.Markers.Where(marker => only is null || marker.Label == only)]), _folder.File(name));
        return _folder.File(name);
    }
}
