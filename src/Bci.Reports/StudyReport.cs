using Bci.Calibration.Studies;
using Bci.Reports.Drawing;
using MathNet.Numerics.Statistics;

namespace Bci.Reports;

/// <summary>Kappa tables, box plots, fitting times and paired tests, for each data set and scheme of a study.</summary>
internal static class StudyReport
{
    private const int ListedFailures = 20;

    // With fewer people the smallest two-sided p, 2 / 2ⁿ, is above 0.05.
    private const int FewestPeople = 6;

    public static HtmlReport Build(Study study, IReadOnlyList<(Cell Cell, CellResult? Result)> cells)
    {
        var failures = cells.Where(entry => entry.Result?.Error is not null).ToArray();
        int missing = cells.Count(entry => entry.Result is null);
        HtmlReport report = new HtmlReport(
            study.Name,
            "Cohen's kappa on test trials that calibration never saw: 0 is guessing and 1 is perfect."
        )
            .Facts(
                ("People", $"{study.DataSets.Sum(data => data.People.Length)}"),
                ("Pipelines", $"{cells.DistinctBy(entry => entry.Cell.Pipeline).Count()}"),
                ("Cells done", $"{cells.Count - failures.Length - missing} of {cells.Count}"),
                ("Failed", $"{failures.Length}")
            )
            .Warnings(
                missing + failures.Length > 0
                    ?
                    [
                        $"{missing} cells have not run and {failures.Length} failed. A person counts for a pipeline only with all its cells done, so means may cover different people.",
                    ]
                    : []
            )
            .Paragraph(
                "Splits and seeds are averaged within each person. Each p is from a two-sided Wilcoxon signed-rank test over people; Holm's p is corrected for all the tests in its table."
            );
        foreach (var data in cells.GroupBy(entry => entry.Cell.DataSet))
        {
            var schemes = data.GroupBy(entry => entry.Cell.Scheme).ToArray();
            foreach (var scheme in schemes)
            {
                report
                    .Heading($"{data.Key.Name}: {scheme.Key}")
                    .Warnings(
                        data.Key.People.Length < FewestPeople
                            ?
                            [
                                $"With {data.Key.People.Length} people no test can reach p < 0.05; that takes at least {FewestPeople}.",
                            ]
                            : []
                    );
                AddScheme(report, [.. scheme], data.Key.People);
            }

            foreach (
                var (earlier, later) in schemes
                    .Zip(schemes.Skip(1))
                    .Where(pair => !Files(pair.First).SetEquals(Files(pair.Second)))
            )
            {
                AddSchemeContrast(report, data.Key.Name, earlier, later);
            }
        }

        if (failures.Length > 0)
        {
            report
                .Heading("Failed cells")
                .Table(
                    ["Cell", "Why"],
                    failures.Take(ListedFailures).Select(entry => new[] { $"{entry.Cell}", entry.Result!.Error! })
                )
                .Paragraph("results.csv lists them all. Running the study again tries them again.");
        }

        string[] credits =
        [
            .. study.DataSets.Where(data => data.Credit is not null).Select(data => $"{data.Name}: {data.Credit}"),
        ];
        return credits.Aggregate(credits.Length > 0 ? report.Heading("Data") : report, (page, credit) =>
            page.Paragraph(credit)
        );
    }

    private static void AddScheme(HtmlReport report, (Cell Cell, CellResult? Result)[] cells, string[] people)
    {
        Standing[] pipelines = Comparison.Standings(cells, cell => cell.Pipeline),
            ranked = Comparison.Ranked(pipelines);
        if (ranked.Length == 0)
        {
            report.Paragraph("No person is complete yet.");
            return;
        }

        // A stage can be averaged over the others only where every combination was run.
        Standing[] fronts = Comparison.Standings(cells, cell =>
            cell.Pipeline[..Math.Max(0, cell.Pipeline.LastIndexOf('+'))]
        );
        Standing[] classifiers = Comparison.Standings(cells, cell =>
            cell.Pipeline[(cell.Pipeline.LastIndexOf('+') + 1)..]
        );
        if (fronts.Length > 1 && classifiers.Length > 1 && fronts.Length * classifiers.Length == pipelines.Length)
        {
            AddStandings(report.Subheading("Stages before the classifier, over all classifiers"), "Stages", fronts);
            AddStandings(report.Subheading("Classifiers, over all stages before them"), "Classifier", classifiers);
            report.Subheading("Every pipeline");
        }

        AddStandings(report, "Pipeline", pipelines);
        double[,] kappas = new double[ranked.Length, people.Length];
        for (int i = 0; i < kappas.Length; i++)
        {
            kappas[i / people.Length, i % people.Length] = ranked[i / people.Length]
                .Kappas.GetValueOrDefault(people[i % people.Length], double.NaN);
        }

        report
            .Figure(
                Charts.HeatMap(
                    "Kappa by person",
                    [.. ranked.Select(standing => standing.Name)],
                    people,
                    kappas,
                    "Kappa",
                    diverging: true
                ) with
                {
                    Width = 960,
                }
            )
            .Figure(
                Charts.Bars(
                    "Fitting time",
                    "Median seconds a cell",
                    [.. ranked.Select(standing => (standing.Name, standing.FitSeconds))]
                )
            );
    }

    private static void AddStandings(HtmlReport report, string what, Standing[] standings)
    {
        Dictionary<string, Contrast> contrasts = Comparison
            .AgainstBaseline(standings)
            .ToDictionary(contrast => contrast.Standing.Name);
        Standing[] ranked = Comparison.Ranked(standings);
        report
            .Paragraph($"Differences and tests are against {standings[0].Name}.")
            .Table(
                [what, "People", "Mean kappa", "Median", "SD", "Accuracy", "Fit, s", "Difference", "p", "Holm's p"],
                ranked.Select(standing =>
                    (string[])
                        [
                            standing.Name,
                            $"{standing.Kappas.Count}",
                            Figure(standing.MeanKappa),
                            Figure(standing.Kappas.Values.Median()),
                            Figure(standing.Kappas.Values.StandardDeviation()),
                            Figure(standing.Accuracy),
                            $"{standing.FitSeconds:F2}",
                            .. Test(contrasts.GetValueOrDefault(standing.Name)),
                        ]
                )
            )
            .Figure(
                Charts.BoxPlot(
                    "",
                    "Kappa; each dot is a person",
                    [.. ranked.Select(standing => (standing.Name, standing.Kappas.Values.ToArray()))]
                ) with
                {
                    Title = "Box plot of kappa",
                }
            );
    }

    private static void AddSchemeContrast(
        HtmlReport report,
        string dataSet,
        IGrouping<string, (Cell, CellResult?)> earlier,
        IGrouping<string, (Cell, CellResult?)> later
    )
    {
        Contrast[] contrasts = Comparison.Contrasts(
            Comparison
                .Standings(later, cell => cell.Pipeline)
                .Join(
                    Comparison.Standings(earlier, cell => cell.Pipeline),
                    standing => standing.Name,
                    standing => standing.Name,
                    (standing, against) => (standing, against)
                )
        );
        if (contrasts.Length > 0)
        {
            report
                .Heading($"{dataSet}: {later.Key} against {earlier.Key}")
                .Table(
                    ["Pipeline", $"Kappa, {earlier.Key}", $"Kappa, {later.Key}", "Difference", "p", "Holm's p"],
                    contrasts.Select(contrast =>
                        (string[])
                            [
                                contrast.Standing.Name,
                                Figure(contrast.Against.MeanKappa),
                                Figure(contrast.Standing.MeanKappa),
                                .. Test(contrast),
                            ]
                    )
                );
        }
    }

    private static HashSet<(FilePart, bool Tested)> Files(IEnumerable<(Cell Cell, CellResult?)> cells) =>
        [
            .. cells.SelectMany(entry =>
                entry.Cell.Calibrate.Select(part => (part, false)).Concat(entry.Cell.Test.Select(part => (part, true)))
            ),
        ];

    private static string[] Test(Contrast? contrast) =>
        contrast is null
            ? ["–", "–", "–"]
            : [$"{Math.Round(contrast.Difference, 3) + 0.0:+0.000;-0.000;0.000}", P(contrast.P), P(contrast.AdjustedP)];

    private static string P(double p) => p < 0.001 ? "< 0.001" : Figure(p);

    private static string Figure(double value) => double.IsFinite(value) ? $"{value:F3}" : "–";
}
