using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Studies;

/// <summary>What became of a cell.</summary>
/// <param name="Error">Why it failed; null if it did not.</param>
internal sealed record CellResult(
    int Trials = 0,
    double Accuracy = 0,
    double Kappa = 0,
    double FitSeconds = 0,
    string? Error = null
);

/// <summary>One pipeline, or one stage averaged over the others, across the people who have all their cells.</summary>
/// <param name="Kappas">By person.</param>
internal sealed record Standing(
    string Name,
    IReadOnlyDictionary<string, double> Kappas,
    double Accuracy,
    double FitSeconds
)
{
    public double MeanKappa => Kappas.Values.Mean();

    /// <summary>This one's kappa less the other's, for the people in both.</summary>
    public double[] Over(Standing other) =>
        [
            .. Kappas
                .Where(person => other.Kappas.ContainsKey(person.Key))
                .Select(person => person.Value - other.Kappas[person.Key]),
        ];
}

/// <summary>A paired test over people.</summary>
/// <param name="AdjustedP">By Holm's method, over the contrasts that were made together.</param>
internal sealed record Contrast(
    Standing Standing,
    Standing Against,
    int People,
    double Difference,
    double P,
    double AdjustedP
);

/// <summary>Compares pipelines with the person as the unit: splits and seeds are averaged first, since they are not independent.</summary>
internal static class Comparison
{
    /// <summary>In the order in which the names first occur.</summary>
    public static Standing[] Standings(IEnumerable<(Cell Cell, CellResult? Result)> cells, Func<Cell, string> name) =>
        [
            .. cells
                .GroupBy(entry => name(entry.Cell))
                .Select(group =>
                {
                    var people = group
                        .GroupBy(entry => entry.Cell.Person, entry => entry.Result!)
                        .Where(results => results.All(result => result is { Error: null }))
                        .ToArray();
                    return new Standing(
                        group.Key,
                        people.ToDictionary(results => results.Key, results => results.Average(result => result.Kappa)),
                        people.Select(results => results.Average(result => result.Accuracy)).Mean(),
                        people.SelectMany(results => results).Select(result => result.FitSeconds).Median()
                    );
                }),
        ];

    /// <summary>Best first, without those that have no complete person.</summary>
    public static Standing[] Ranked(IEnumerable<Standing> standings) =>
        [.. standings.Where(standing => standing.Kappas.Count > 0).OrderByDescending(standing => standing.MeanKappa)];

    public static Contrast[] Contrasts(IEnumerable<(Standing Standing, Standing Against)> pairs)
    {
        Contrast[] plain =
        [
            .. pairs
                .Select(pair => (pair, Differences: pair.Standing.Over(pair.Against)))
                .Where(entry => entry.Differences.Length > 0)
                .Select(entry => new Contrast(
                    entry.pair.Standing,
                    entry.pair.Against,
                    entry.Differences.Length,
                    entry.Differences.Mean(),
                    PairedTests.Wilcoxon(entry.Differences),
                    1
                )),
        ];
        return
        [
            .. plain.Zip(PairedTests.Holm([.. plain.Select(contrast => contrast.P)]), (contrast, p) =>
                contrast with
                {
                    AdjustedP = p,
                }
            ),
        ];
    }

    /// <summary>Each of the others against the first.</summary>
    public static Contrast[] AgainstBaseline(Standing[] standings) =>
        Contrasts(standings.Skip(1).Select(standing => (standing, standings[0])));
}
