using System.Runtime.InteropServices;
using System.Text.Json;
using Bci.Calibration;
using Bci.Core;
using Bci.Runtime.Simulation;

namespace Bci.Bench.Soak;

/// <summary>
/// One simulated cued run, repeated for any length. It is read from disk, so it takes none of the memory that is
/// measured.
/// </summary>
internal sealed class LoopedRun : IRecording
{
    public const int Channels = 64;

    private readonly FileStream _file;
    private long _position;

    public LoopedRun(string folder, double rateHz, double seconds)
    {
        _file = File.OpenRead(Path.Combine(folder, "lap.f32"));
        Signal = new SimulatedSubject(Channels, rateHz).Signal;
        SampleCount = (long)(seconds * rateHz);
        LapSamples = _file.Length / sizeof(float) / Channels;
        Marker[] cues = JsonSerializer.Deserialize<Marker[]>(File.ReadAllText(Path.Combine(folder, "cues.json")))!;
        Markers =
        [
            .. Enumerable
                .Range(0, (int)(SampleCount / LapSamples) + 1)
                .SelectMany(lap => cues.Select(cue => cue with { Sample = cue.Sample + (lap * LapSamples) }))
                .Where(cue => cue.Sample < SampleCount),
        ];
    }

    public string Name => "looped run";

    public string Format => "memory";

    public SignalInfo Signal { get; }

    public long SampleCount { get; }

    public long LapSamples { get; }

    public IReadOnlyList<Marker> Markers { get; }

    public IReadOnlyList<string> Warnings => [];

    /// <summary>
    /// Leaves a lap of 40 trials, and a model from another run of the same subject. Arguments: a folder, a pipeline and
    /// the rate.
    /// </summary>
    public static object Prepare(string[] args)
    {
        using MemoryRecording training = SimulatedSubject.Record(Channels, 250, trialsPerClass: 20, seed: 1);
        var options = new CalibrationOptions([new("left", "left"), new("right", "right")])
        {
            Pipeline = args[1],
            RestCue = "rest",
            CrossValidate = false,
        };
        File.WriteAllBytes(
            Path.Combine(args[0], "model.onnx"),
            Calibrator.Calibrate([training], options, new FitContext()).ModelBytes.Span
        );

        using MemoryRecording lap = SimulatedSubject.Record(
            Channels,
            int.Parse(args[2], null),
            trialsPerClass: 20,
            seed: 2
        );
        float[] samples = new float[lap.SampleCount * Channels];
        lap.Read(samples);
        File.WriteAllBytes(Path.Combine(args[0], "lap.f32"), MemoryMarshal.AsBytes(samples.AsSpan()));
        File.WriteAllText(Path.Combine(args[0], "cues.json"), JsonSerializer.Serialize(lap.Markers));
        return new { Channels = lap.Signal.Channels.Select(channel => channel.Name) };
    }

    public int Read(Span<float> block)
    {
        int count = (int)Math.Min(block.Length / Channels, SampleCount - _position);
        for (Span<byte> bytes = MemoryMarshal.AsBytes(block[..(count * Channels)]); !bytes.IsEmpty; )
        {
            _file.Position %= LapSamples * Channels * sizeof(float);
            bytes = bytes[_file.Read(bytes)..];
        }

        _position += count;
        return count;
    }

    public void Dispose() => _file.Dispose();
}
