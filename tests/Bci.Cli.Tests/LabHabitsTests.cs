using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Simulation;

namespace Bci.Cli.Tests;

/// <summary>Cues and channels as labs really have them, from the command line.</summary>
public sealed class LabHabitsTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly MemoryRecording _run = SimulatedSubject.Record(4, 128, trialsPerClass: 8);

    private string Model => _folder.File("m.onnx");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Calibrate_LabelsWithCommasDecimalsAndRepeats_CountsEachTrialOnceAndRemembersTheCues()
    {
        string path = Save(Samples(), [.. _run.Markers.SelectMany(AsALabWritesIt)]);

        JsonNode result = Calibrate(
            path,
            "--class",
            "left=mi,0,a",
            "--class",
            "left=mi,0,b",
            "--class",
            "right=2"
        ).Json;

        Assert.Equal(16, (int)result["trials"]!);
        Assert.Contains("16 cues repeat", result["warnings"]!.ToString());
        Assert.Equal(16, (int)BciProcess.Run("evaluate", path, "--model", Model, "--json").Json["trials"]!);
    }

    [Fact]
    public void Calibrate_OneElectrodeThatPops_IsNamedAndAnIdleOptionIsToldOf()
    {
        float[] samples = Samples();
        foreach (Marker cue in _run.Markers.Where(marker => marker.Label != "rest").Take(5))
        {
            for (int offset = 64; offset < 448; offset += 80)
            {
                samples[((cue.Sample + offset) * 4) + 3] += 600;
            }
        }

        BciResult result = Calibrate(Save(samples, _run.Markers), "--markers", "none");

        Assert.Contains("The faults come from channel FC3", result.Error);
        Assert.Contains("--markers has no effect", result.Error);
    }

    private static IEnumerable<Marker> AsALabWritesIt(Marker marker, int index)
    {
        if (marker.Label == "rest")
        {
            return [];
        }

        string left = index % 4 == 0 ? "mi,0,a" : "mi,0,b";
        var cue = new Marker(marker.Sample, marker.Label == "left" ? left : "2.000000");
        return [cue, cue with { Sample = cue.Sample + 128 }];
    }

    private BciResult Calibrate(string path, params string[] more) =>
        BciProcess.Run(["calibrate", path, "-o", Model, "--json", .. more]);

    private float[] Samples()
    {
        float[] samples = new float[_run.SampleCount * 4];
        _run.Read(samples);
        return samples;
    }

    private string Save(float[] samples, IReadOnlyList<Marker> markers)
    {
        Recordings.Write(new MemoryRecording("run", _run.Signal, samples, markers), _folder.File("run.vhdr"));
        return _folder.File("run.vhdr");
    }
}
