using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Simulation;

namespace Bci.Cli.Tests;

public sealed class CalibrateAnyFormatTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void CalibrateAndEvaluate_MixedFormatsWithAGapAndOneClassRuns_UseTheRightTrials()
    {
        string[] runs =
        [
            Write("1.xdf", seed: 1, only: "right"),
            Write("2.edf", seed: 2, gapInFirstTrial: true),
            Write("3.bids", seed: 3),
        ];
        string model = _folder.File("m.onnx");

        JsonNode calibration = BciProcess
            .Run(["calibrate", .. runs, "--classes", "left,right", "--pipeline", "csp+lda", "-o", model, "--json"])
            .Json;
        JsonNode evaluation = BciProcess
            .Run("evaluate", Write("4.csv", seed: 4, only: "right"), "--model", model, "--json")
            .Json;

        Assert.Equal(10 + 19 + 20, (int)calibration["trials"]!); // The trial that the gap cuts is left out.

        // Had "right" become the first class in a run without "left", the accuracy would be near 0.
        Assert.Equal(
            Enumerable.Repeat("right", 10),
            evaluation["perTrial"]!.AsArray().Select(trial => (string)trial!["label"]!)
        );
        Assert.InRange((double)evaluation["accuracy"]!, 0.7, 1);
    }

    public void Dispose() => _folder.Dispose();

    private string Write(string name, int seed, string? only = null, bool gapInFirstTrial = false)
    {
        using MemoryRecording run = SimulatedSubject.Record(8, 128, 10, seed);
        float[] samples = new float[run.SampleCount * run.Signal.Channels.Count];
        run.Read(samples);
        List<Marker> markers = [.. run.Markers.Where(marker => only is null || marker.Label == only)];
        markers.InsertRange(1, gapInFirstTrial ? [new Marker(markers[0].Sample + 256, Marker.GapLabel)] : []);
        Recordings.Write(new MemoryRecording(name, run.Signal, samples, markers), _folder.File(name));
        return _folder.File(name);
    }
}
