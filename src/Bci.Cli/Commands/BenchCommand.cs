using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Numerics;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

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
        ) => AddAll(_pipeline, _channels, _rate, _seconds);

    public override ExitStatus Run(Invocation call)
    {
        int channels = call.Get(_channels);
        string pipeline = call.Get(_pipeline)!;
        double seconds = LiveOptions.Positive(call, _seconds) ?? 10;
        double[] ratesHz = LiveOptions.Positive(call, _rate) is { } asked ? [asked] : [1000, 5000];
        bool ratesFit = ratesHz.All(rateHz => rateHz is >= 100 and <= 20_000);
        if (channels is < 3 or > 256 || !ratesFit || seconds * ratesHz.Max() * channels > 10.0 * MostValues)
        {
            throw new BadInputException(
                "The load is out of range. "
                    + "Choose 3 to 256 channels, 100 to 20000 Hz, and fewer --seconds for a large load."
            );
        }

        using var timed = new TimedReplay(channels, call.Stop);
        timed.Calibrate(pipeline);
        List<JsonObject> rows = [];
        foreach (double rateHz in ratesHz)
        {
            string paced = timed.Simulate("paced", rateHz, seconds);
            string flatOut = timed.Simulate("flat", rateHz, Math.Min(FlatOutSeconds, MostValues / rateHz / channels));
            rows.Add(Measure(timed, paced, flatOut, rateHz, Simd.WidthBits));
            rows.Add(Measure(timed, paced, flatOut, rateHz, widthBits: 0));
        }

        var json = new JsonObject
        {
            ["pipeline"] = pipeline,
            ["channels"] = channels,
            ["results"] = rows.ToJson(row => row),
        };
        string title =
            $"{pipeline} on {channels} simulated channels. "
            + "Latency is paced, from when a block was due; speed is flat out on one core.";
        const string Header = "   Rate  Vectors   p50 ms   p99 ms   max ms  Misses  Bytes a hop  Times real time";
        call.Print(json, [title, Header, .. rows.Select(Line)]);
        return ExitStatus.Done;
    }

    private static JsonObject Measure(TimedReplay timed, string paced, string flatOut, double rateHz, int widthBits)
    {
        bool withVectors = widthBits > 0;
        Invocation.Note($"Timing {rateHz} Hz {(withVectors ? "with" : "without")} vector instructions.");
        JsonNode live = timed.Replay(paced, speed: "1", withVectors);
        JsonNode fast = timed.Replay(flatOut, speed: "max", withVectors);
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

    private static string Line(JsonObject row)
    {
        int bits = (int)row["vectorBits"]!;
        string vectors = bits > 0 ? $"{bits} bit" : "scalar";
        var latencies = row["latencyMs"]!.AsObject().Select(percentile => $"{(double?)percentile.Value, 9:F3}");
        return $"{row["rate"], 7}  {vectors, 7}{string.Concat(latencies)}{row["deadlineMisses"], 8}"
            + $"{(double?)row["allocatedBytesPerHop"], 13:0.#}{(double?)row["realTimeFactor"], 17:F0}";
    }
}
