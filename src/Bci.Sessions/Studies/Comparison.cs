using MathNet.Numerics.Statistics;

namespace Bci.Sessions.Studies;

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

    /// <summary>This one's kappa minus the other's, for the people in both.</summary>
    public double[] DifferencesFrom(Standing other) =>
        [.. Kappas.Keys.Where(other.Kappas.ContainsKey).Select(person => Kappas[person] - other.Kappas[person])];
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

/// <summary>
/// Compares pipelines with the person as the unit. Splits and seeds are averaged first, since they are not independent.
/// </summary>
internal static class Comparison
{
    /// <summary>One standing for each name, in the order in which the names first occur.</summary>
    public static Standing[] Standings(IEnumerable<CellOutcome> cells, Func<Cell, string> name) =>
        [.. cells.GroupBy(outcome => name(outcome.Cell)).Select(group => StandingOf(group.Key, group))];

    /// <summary>Best first, without those that have no complete person.</summary>
    public static Standing[] Ranked(IEnumerable<Standing> standings) =>
        [.. standings.Where(standing => standing.Kappas.Count > 0).OrderByDescending(standing => standing.MeanKappa)];

    /// <summary>Tests each pair that has people in common.</summary>
    public static Contrast[] Contrasts(IEnumerable<(Standing Standing, Standing Against)> pairs)
    {
        List<Contrast> contrasts = [];
        foreach ((Standing standing, Standing against) in pairs)
        {
            double[] differences = standing.DifferencesFrom(against);
            if (differences.Length > 0)
            {
                double p = PairedTests.Wilcoxon(differences);
                contrasts.Add(new Contrast(standing, against, differences.Length, differences.Mean(), p, AdjustedP: p));
            }
        }

        double[] adjusted = PairedTests.Holm([.. contrasts.Select(contrast => contrast.P)]);
        return [.. contrasts.Select((contrast, i) => contrast with { AdjustedP = adjusted[i] })];
    }

    /// <summary>Each of the others against the first.</summary>
    public static Contrast[] AgainstBaseline(Standing[] standings) =>
        Contrasts(standings.Skip(1).Select(standing => (standing, standings[0])));

    private static Standing StandingOf(string name, IEnumerable<CellOutcome> cells)
    {
        Dictionary<string, double> kappas = [];
        List<double> accuracies = [];
        List<double> fitSeconds = [];
        foreach (IGrouping<string, CellOutcome> person in cells.GroupBy(outcome => outcome.Cell.Person))
        {
            if (person.All(outcome => outcome.IsDone))
            {
                CellResult[] results = [.. person.Select(outcome => outcome.Result!)];
                kappas[person.Key] = results.Average(result => result.Kappa);
                accuracies.Add(results.Average(result => result.Accuracy));
                fitSeconds.AddRange(results.Select(result => result.FitSeconds));
            }
        }

        return new Standing(name, kappas, accuracies.Mean(), fitSeconds.Median());
    }
}
