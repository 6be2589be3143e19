using Bci.Calibration;
using Bci.Runtime;

namespace Bci.Bench.Accuracy;

/// <summary>
/// What the default decoder scores when its settings are chosen without the person, or the data set, tested.
/// </summary>
/// <remarks>Argument: the data folder. In a choice, every data set counts the same.</remarks>
internal static class SelectionBenchmark
{
    private static readonly DataSet[] Sets = [DataSet.Graz, DataSet.PhysioNet, DataSet.Peterson];

    private static readonly (string Name, Func<CalibrationOptions, CalibrationOptions> Change)[] Candidates =
    [
        ("as shipped", options => options),
        ("no other people", options => options with { UsePopulation = false }),
        ("no motor priors", options => options with { UseMotorPriors = false }),
        ("windows of 1 s", options => options with { WindowSeconds = 1 }),
        ("no average reference", options => options with { AverageReference = false }),
    ];

    public static object Run(string[] args)
    {
        List<Scores> people = [];
        foreach (DataSet set in Sets)
        {
            foreach (IGrouping<Take[], Split> splits in set.Splits(args[0]).GroupBy(split => split.Others))
            {
                people.Add(new Scores(set, [.. Candidates.Select(candidate => Accuracy(splits, candidate.Change))]));
            }
        }

        Dictionary<string, double[]> rows = [];
        foreach ((int index, (string name, _)) in Candidates.Index())
        {
            rows[name] = MeansBySet(people, _ => index);
        }

        rows["chosen without the person"] = MeansBySet(people, tested => Best(people.Except([tested])));
        rows["chosen without the data set"] = MeansBySet(people, tested => Best(OfOtherSets(people, tested)));
        return rows;
    }

    private static IEnumerable<Scores> OfOtherSets(List<Scores> people, Scores tested) =>
        people.Where(person => person.Set != tested.Set);

    private static double[] MeansBySet(List<Scores> people, Func<Scores, int> choose)
    {
        ILookup<DataSet, double> chosen = people.ToLookup(
            person => person.Set,
            person => person.Accuracy[choose(person)]
        );
        return Array.ConvertAll(Sets, set => Math.Round(chosen[set].Average(), 4));
    }

    private static int Best(IEnumerable<Scores> people)
    {
        double[] sums = new double[Candidates.Length];
        foreach (IGrouping<DataSet, Scores> set in people.GroupBy(person => person.Set))
        {
            for (int candidate = 0; candidate < sums.Length; candidate++)
            {
                sums[candidate] += set.Average(person => person.Accuracy[candidate]);
            }
        }

        return Array.IndexOf(sums, sums.Max());
    }

    private static double Accuracy(IEnumerable<Split> splits, Func<CalibrationOptions, CalibrationOptions> change)
    {
        List<double> accuracies = [];
        foreach (Split split in splits)
        {
            // Only a switch's accuracy depends on cross-validation, which sets its baseline.
            bool isSwitch = split.Classes.Length == 1;
            var options = new CalibrationOptions(split.Classes)
            {
                RestCue = split.RestCue,
                Survey = false,
                CrossValidate = isSwitch,
                Threshold = isSwitch ? null : AccuracyBenchmark.NeverActive,
            };
            CalibrationResult result = Calibrator.Calibrate(Take.Open(split.Train), change(options));
            using Model model = Model.FromBytes(result.ModelBytes.ToArray());
            accuracies.Add(
                Evaluator.Evaluate(Take.Open(split.Test), model.Description, model.CreateClassifier()).Accuracy
            );
        }

        return accuracies.Average();
    }

    /// <param name="Accuracy">[candidate], of one person.</param>
    private sealed record Scores(DataSet Set, double[] Accuracy);
}
