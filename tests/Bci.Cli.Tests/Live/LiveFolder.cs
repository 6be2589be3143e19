using System.Diagnostics;
using Bci.Core;
using Bci.Formats;
using static Bci.Testing.LiveFixtures;

namespace Bci.Cli.Tests.Live;

/// <summary>
/// A folder with a model and a recording that fits it, for tests that run bci in processes of its own.
/// </summary>
internal sealed class LiveFolder : IDisposable
{
    private readonly TempFolder _folder = new();

    public LiveFolder(double seconds = 20)
    {
        File.WriteAllBytes(Model, ModelBytes);
        Samples = LeftHand(seconds);
        Recordings.Write(new MemoryRecording("played", Signal, Samples, Markers), Recording);
    }

    public static Marker[] Markers { get; } =
    [new(0, "left"), new(333, "Stimulus/S  2"), new(601, Marker.GapLabel), new(700, "größer, \"so\"")];

    public float[] Samples { get; }

    public string Model => this["model.onnx"];

    public string Recording => this["played.vhdr"];

    public string this[string name] => _folder.File(name);

    /// <summary>Sends a POSIX signal, such as STOP, to a process that the test started.</summary>
    public static void Send(string signal, BciProcess process)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -s {signal} {process.Id}"]);
        kill.WaitForExit();
    }

    public BciProcess StartRun(string source, params string[] more) =>
        new([
            "run",
            "--model",
            Model,
            "--source",
            source,
            "--record",
            this["live.vhdr"],
            "--decisions",
            this["live.csv"],
            "--headless",
            "--json",
            "--lsl",
            "none",
            "--connect-seconds",
            "30",
            .. more,
        ]);

    public long RecordedSamples(string name = "live.eeg") =>
        File.Exists(this[name]) ? new FileInfo(this[name]).Length / (4 * Channels) : 0;

    public string[] Replay(string recording, params string[] more)
    {
        _ = BciProcess
            .Run([
                "replay",
                recording,
                "--model",
                Model,
                "--decisions",
                this["replay.csv"],
                "--budget-ms",
                "10000",
                "--json",
                .. more,
            ])
            .Json;
        return Decisions(this["replay.csv"]);
    }

    public void Dispose() => _folder.Dispose();
}

/// <summary>A test that sends POSIX signals, and needs liblsl.</summary>
internal sealed class SignalFactAttribute : FactAttribute
{
    public SignalFactAttribute() =>
        Skip = OperatingSystem.IsWindows() ? "Windows has no POSIX signals." : LslFactAttribute.SkipReason;
}
