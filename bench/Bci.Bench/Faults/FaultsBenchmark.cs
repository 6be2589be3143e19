using Bci.Bench.Accuracy;
using Bci.Calibration;
using Bci.Runtime;

namespace Bci.Bench.Faults;

/// <summary>The decoder's guards on real EEG, through the exported model and the live decoder.</summary>
/// <remarks>
/// Arguments: planted, clean or lean; the data folder; physionet, peterson or graz; a folder that keeps the models;
/// and optionally the people to take, by name.
/// </remarks>
internal static class FaultsBenchmark
{
    private const double StartSeconds = 30;
    private const double FaultSeconds = 45;

    // Commands are counted up to here, which is where a PhysioNet run ends.
    private const double RunSeconds = 123;

    public static object Run(string[] args)
    {
        Person[] everybody = Person.Of(args[1], args[2]);
        string models = args[3];
        string[] wanted = args[4..];
        List<object> rows = [];
        foreach ((int seed, Person person) in everybody.Index())
        {
            if (wanted.Length > 0 && !wanted.Contains(person.Name))
            {
                continue;
            }

            rows.AddRange(
                args[0] switch
                {
                    "planted" => PlantEachFault(person, models, seed),
                    "clean" => person.TestFiles.Select(file => ScoreWholeRun(person, file, models, seed)),
                    "lean" => everybody.Select(wearer => WearModel(person, wearer, models)),
                    _ => throw new ArgumentException($"'{args[0]}' is not planted, clean or lean."),
                }
            );
        }

        return new { Rows = rows };
    }

    private static List<object> PlantEachFault(Person person, string models, int seed)
    {
        using Model model = person.ModelFor(person.FirstTestFile, models);
        Take whole = Take.Read(person.FirstTestFile);
        int values = (int)(RunSeconds * whole.Signal.SampleRateHz) * whole.Signal.Channels.Count;
        Take take = whole with { Samples = whole.Samples[..values] };
        var clean = new DecodedRun(model, take);
        List<object> rows = [.. PlantedFault.Kinds.Select(kind => Compare(kind.Key, StartSeconds, kind.Value))];
        rows.Add(Compare("noise 15, from the start", 0, PlantedFault.Kinds["noise 15"]));
        return rows;

        object Compare(string fault, double start, Action<PlantedFault> plant)
        {
            double end = start + FaultSeconds;
            var run = new DecodedRun(model, Planted(take, start, end, seed, plant));
            return new
            {
                Person = person.Name,
                Fault = fault,
                ExtraDuring = run.Commands(start, end) - clean.Commands(start, end),
                ExtraAfter = run.Commands(end, RunSeconds) - clean.Commands(end, RunSeconds),
                SecondsToRecover = run.SecondsToRecover(clean, end),
            };
        }
    }

    private static object ScoreWholeRun(Person person, string file, string models, int seed)
    {
        using Model model = person.ModelFor(file, models);
        Take take = Take.Read(file);
        var clean = new DecodedRun(model, take);
        double seconds = take.Samples.Length / take.Signal.Channels.Count / take.Signal.SampleRateHz;
        Take noisy = Planted(take, 0, seconds, seed, fault =>
        {
            fault.Noise("C3", 30);
            fault.Mains("C3", 200);
        });
        return new
        {
            Person = person.Name,
            clean.ArtifactShare,
            clean.BadChannelShare,
            Accuracy = Accuracy(model, take),
            AccuracyWithNoisyC3 = Accuracy(model, noisy),
        };
    }

    private static object WearModel(Person owner, Person wearer, string models)
    {
        using Model model = owner.ModelFor(owner.FirstTestFile, models);
        var run = new DecodedRun(model, Take.Read(wearer.FirstTestFile));
        return new
        {
            IsOwner = wearer == owner,
            OneSidedPerMinute = run.OneSidedCommandsPerMinute(),
            run.Leaned,
        };
    }

    private static Take Planted(Take take, double fromSeconds, double toSeconds, int seed, Action<PlantedFault> plant)
    {
        float[] samples = [.. take.Samples];
        plant(new PlantedFault(take.Signal, samples, fromSeconds, toSeconds, seed));
        return take with { Samples = samples };
    }

    private static double Accuracy(Model model, Take take) =>
        Evaluator.Evaluate([take.Open()], model.Description, model.CreateClassifier()).Accuracy;
}
