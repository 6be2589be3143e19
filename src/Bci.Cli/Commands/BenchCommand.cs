using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Cli.Live;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Numerics;
using Bci.Formats;
using Bci.Runtime.Simulation;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

/// <summary>Times <c>bci replay</c> in processes of their own, since vector instructions can only be switched off at start-up.</summary>
internal sealed class BenchCommand : BciCommand
{
    private const double FlatOutSeconds = 120;
    private const int MostValues = 40_000_000;

    private readonly Option<string> _pipeline = new("--pipeline")
    {
        Description = "The pipeline to time.",
        HelpName = "NAME",
        DefaultValueFactory = _ => "orica+psd+lr",
    };
    private readonly Option<int> _channels = new("--channels")
    {
        Description = "The number of channels.",
        HelpName = "N",
        DefaultValueFactory = _ => 64,
    };
    private readonly Option<double?> _rate = LiveOptions.Number(
        "--rate",
        "HZ",
        "The sampling rate. Default: 1000, then 5000."
    );
    private readonly Option<double?> _seconds = LiveOptions.Number(
        "--seconds",
        "N",
        "The length of each paced run. Default: 10."
    );

    public BenchCommand()
        : base(
            "bench",
            "Measure latency and throughput on this machine with a simulated subject, beside a scalar baseline.",
            "bci bench --channels 32 --rate 500 --pipeline auto"
        ) => Array.ForEach<Option>([_pipeline, _channels, _rate, _seconds], Add);

    public override ExitStatus Run(Invocation call)
    {
        (int channels, string pipeline, double seconds) = (
            call.Get(_channels),
            call.Get(_pipeline)!,
            LiveOptions.Positive(call, _seconds) ?? 10
        );
        double[] rates = LiveOptions.Positive(call, _rate) is { } asked ? [asked] : [1000, 5000];
        if (
            channels is < 3 or > 256
            || rates.Any(rate => rate is < 100 or > 20_000 || seconds * rate * channels > 10.0 * MostValues)
        )
        {
            throw new BadInputException(
                "The load is out of range. Choose 3 to 256 channels, 100 to 20000 Hz, and fewer --seconds for a large load."
            );
        }

        DirectoryInfo folder = Directory.CreateTempSubdirectory("bci-bench-");
        try
        {
            string model = Path.Combine(folder.FullName, "model.onnx");
            var options = new CalibrationOptions([new("left", "left"), new("right", "right")])
            {
                Pipeline = pipeline,
                CrossValidate = false,
            };
            File.WriteAllBytes(
                model,
                Calibrator
                    .Calibrate(
                        [SimulatedSubject.Record(channels, 250, trialsPerClass: 8)],
                        options,
                        new FitContext(Cancellation: call.Stop)
                    )
                    .ModelBytes.Span
            );
            JsonArray rows = rates
                .SelectMany(rate =>
                {
                    string paced = Simulate(folder, channels, rate, seconds, "paced"),
                        flatOut = Simulate(
                            folder,
                            channels,
                            rate,
                            Math.Min(FlatOutSeconds, MostValues / rate / channels),
                            "flat"
                        );
                    return new[]
                    {
                        Measure(call, model, paced, flatOut, rate, Simd.WidthBits),
                        Measure(call, model, paced, flatOut, rate, widthBits: 0),
                    };
                })
                .ToJson(row => row);
            call.Print(
                new JsonObject
                {
                    ["pipeline"] = pipeline,
                    ["channels"] = channels,
                    ["results"] = rows,
                },
                string.Join(
                    '\n',
                    [
                        $"{pipeline} on {channels} simulated channels. Latency is paced, from when a block was due; speed is flat out on one core.",
                        "   Rate  Vectors   p50 ms   p99 ms   max ms  Misses  Bytes a hop  Times real time",
                        .. rows.Select(row => Line(row!)),
                    ]
                )
            );
            return ExitStatus.Done;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Line(JsonNode row) =>
        $"{row["rate"], 7}  {((int)row["vectorBits"]! is > 0 and var bits ? $"{bits} bit" : "scalar"), 7}"
        + string.Concat(row["latencyMs"]!.AsObject().Select(percentile => $"{(double?)percentile.Value, 9:F3}"))
        + $"{row["deadlineMisses"], 8}{(double?)row["allocatedBytesPerHop"], 13:0.#}{(double?)row["realTimeFactor"], 17:F0}";

    private static string Simulate(DirectoryInfo folder, int channels, double rateHz, double seconds, string name)
    {
        var subject = new SimulatedSubject(channels, rateHz, seed: 1);
        float[] samples = new float[(int)Math.Ceiling(seconds * rateHz) * channels];
        subject.Generate(samples);
        string path = Path.Combine(folder.FullName, $"{name}{(int)rateHz}.vhdr");
        using var recording = new MemoryRecording(name, subject.Signal, samples, []);
        Recordings.Write(recording, path);
        return path;
    }

    private static JsonObject Measure(
        Invocation call,
        string model,
        string paced,
        string flatOut,
        double rateHz,
        int widthBits
    )
    {
        Invocation.Note($"Timing {rateHz} Hz {(widthBits > 0 ? "with" : "without")} vector instructions.");
        JsonNode live = Replay(call, paced, model, "1", widthBits),
            fast = Replay(call, flatOut, model, "max", widthBits);
        return new JsonObject
        {
            ["rate"] = rateHz,
            ["vectorBits"] = widthBits,
            ["latencyMs"] = live["latencyMs"]!.DeepClone(),
            ["deadlineMisses"] = live["deadlineMisses"]!.DeepClone(),
            ["allocatedBytesPerHop"] = live["allocatedBytesPerHop"]!.DeepClone(),
            ["realTimeFactor"] = fast["realTimeFactor"]?.DeepClone(),
        };
    }

    private static JsonNode Replay(Invocation call, string recording, string model, string speed, int widthBits)
    {
        string host = Environment.ProcessPath!;
        string[] program =
            Path.GetFileNameWithoutExtension(host) == "dotnet"
                ? [Path.Combine(AppContext.BaseDirectory, "bci.dll")]
                : [];
        var start = new ProcessStartInfo(
            host,
            [.. program, "replay", recording, "--model", model, "--speed", speed, "--json"]
        )
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = Path.GetDirectoryName(model),
            Environment = { ["DOTNET_EnableHWIntrinsic"] = widthBits > 0 ? "1" : "0" },
        };
        using Process child = Process.Start(start)!;
        using CancellationTokenRegistration stopping = call.Stop.Register(child.Kill);
        Task<string> error = child.StandardError.ReadToEndAsync();
        string output = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        call.Stop.ThrowIfCancellationRequested();
        return (ExitStatus)child.ExitCode is ExitStatus.Done or ExitStatus.CheckFailed
            ? JsonNode.Parse(output)!
            : throw new DeviceException($"The timed replay failed. {error.Result.Trim()}");
    }
}
