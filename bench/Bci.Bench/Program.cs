using System.Text.Json;
using Bci.Bench;

// Each benchmark takes its arguments from a script in bench/ and answers with one JSON object.
var benchmarks = new Dictionary<string, Func<string[], object>>
{
    ["accuracy"] = Bci.Bench.Accuracy.AccuracyBenchmark.Run,
    ["cleaner"] = Bci.Bench.Accuracy.CleanerBenchmark.Run,
    ["population"] = Bci.Bench.Accuracy.PopulationBuilder.Run,
    ["co-adaptive"] = CoAdaptiveBenchmark.Run,
    ["noise"] = Bci.Bench.Accuracy.NoiseBenchmark.Run,
    ["learning"] = Bci.Bench.Accuracy.LearningBenchmark.Run,
    ["returning"] = Bci.Bench.Accuracy.ReturningBenchmark.Run,
    ["listing"] = ListingBenchmark.Run,
    ["faults"] = Bci.Bench.Faults.FaultsBenchmark.Run,
    ["selection"] = Bci.Bench.Accuracy.SelectionBenchmark.Run,
    ["delay"] = DelayBenchmark.Run,
    ["step-signal"] = DelayBenchmark.WriteSignal,
    ["hop"] = HopBenchmark.Run,
    ["orica"] = OricaBenchmark.Run,
    ["functional"] = Bci.Bench.Accuracy.FunctionalBenchmark.Run,
    ["ica"] = IcaBenchmark.Run,
    ["reading"] = ReadingBenchmark.Run,
    ["eegnet-speed"] = EegNetSpeedBenchmark.Run,
    ["eegnet-windows"] = EegNetWindowsBenchmark.Run,
};

if (args.Length == 0 || !benchmarks.TryGetValue(args[0], out Func<string[], object>? run))
{
    Console.Error.WriteLine(
        $"Name a benchmark: {string.Join(", ", benchmarks.Keys)}. The scripts in bench/ give each its arguments."
    );
    return 2;
}

Console.WriteLine(JsonSerializer.Serialize(run(args[1..]), JsonSerializerOptions.Web));
return 0;
