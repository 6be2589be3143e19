using Bci.Reports.Drawing;
using Bci.Sessions.Studies;
using MathNet.Numerics.Statistics;
using SchemeCells = System.Linq.IGrouping<string, Bci.Sessions.Studies.CellOutcome>;

namespace Bci.Reports;

/// <summary>Kappa tables, box plots, fitting times and paired tests, for each data set and scheme of a study.</summary>
internal static class StudyReport
{
    private const int ListedFailures = 20;

    // With fewer people the smallest two-sided p, 2 / 2ⁿ, is above 0.05.
    private const int FewestPeople = 6;

    public static HtmlReport Build(StudyResults results)
    {
        var page = new HtmlReport(
            results.Study.Name,
            "Cohen's kappa on test trials that calibration never saw: 0 is guessing and 1 is perfect."
        );
        AddOverview(page, results);
        foreach (IGrouping<DataSet, CellOutcome> data in results.Cells.GroupBy(outcome => outcome.Cell.DataSet))
        {
            AddDataSet(page, data.Key, [.. data.GroupBy(outcome => outcome.Cell.Scheme)]);
        }

        AddFailures(page, results.Failures);
        AddCredits(page, results.Study);
        return page;
    }

    private static void AddOverview(HtmlReport page, StudyResults results)
    {
        page.Facts(
            ("People", $"{results.Study.DataSets.Sum(data => data.People.Length)}"),
            ("Pipelines", $"{results.Cells.DistinctBy(outcome => outcome.Cell.Pipeline).Count()}"),
            ("Cells done", $"{results.DoneCount} of {results.Cells.Count}"),
            ("Failed", $"{results.Failures.Count}")
        );
        if (results.DoneCount < results.Cells.Count)
        {
            page.Warnings(
                $"{results.MissingCount} cells have not run and {results.Failures.Count} failed. "
                    + "A person counts for a pipeline only with all its cells done, "
                    + "so means may cover different people."
            );
        }

        page.Paragraph(
            "Splits and seeds are averaged within each person. "
                + "Each p is from a two-sided Wilcoxon signed-rank test over people; "
                + "Holm's p is corrected for all the tests in its table."
        );
    }

    private static void AddDataSet(HtmlReport page, DataSet data, SchemeCells[] schemes)
    {
        foreach (SchemeCells scheme in schemes)
        {
            page.Heading($"{data.Name}: {scheme.Key}");
            if (data.People.Length < FewestPeople)
            {
                page.Warnings($"No test can reach p < 0.05 with fewer than {FewestPeople} people, as here.");
            }

            AddPublished(page, scheme, data.Schemes.Single(known => known.Name == scheme.Key).Published ?? []);
            AddEpochs(page, scheme);
            AddScheme(page, scheme, data.People);
        }

        foreach ((SchemeCells earlier, SchemeCells later) in schemes.Zip(schemes.Skip(1)))
        {
            if (!UseSameFiles(earlier, later))
            {
                AddSchemeContrast(page, data.Name, earlier, later);
            }
        }
    }

    private static void AddPublished(HtmlReport page, SchemeCells cells, Dictionary<string, double> published)
    {
        Standing[] standings = Comparison.Standings(cells, cell => cell.Pipeline);
        List<string[]> rows = [];
        foreach (Standing standing in standings.Where(standing => published.ContainsKey(standing.Name)))
        {
            string people = $"{standing.Kappas.Count}";
            rows.Add([standing.Name, Number(published[standing.Name]), Number(standing.MeanKappa), people]);
        }

        if (rows.Count > 0)
        {
            page.Subheading("Beside the published figures");
            page.Table(["Pipeline", "Published kappa", "Mean kappa here", "People here"], rows);
        }
    }

    private static void AddEpochs(HtmlReport page, SchemeCells cells)
    {
        IEnumerable<CellOutcome> networks = cells.Where(outcome => outcome.Result?.Epochs is not null);
        var epochs = networks.ToLookup(outcome => outcome.Cell.Pipeline, outcome => (double)outcome.Result!.Epochs!);
        if (epochs.Count > 0)
        {
            page.Subheading("Epochs until training stopped");
            page.Table(
                ["Pipeline", "Mean", "Most"],
                epochs.Select(row => new[] { row.Key, $"{row.Mean():F0}", $"{row.Max()}" })
            );
        }
    }

    private static void AddScheme(HtmlReport page, SchemeCells cells, string[] people)
    {
        Standing[] pipelines = Comparison.Standings(cells, cell => cell.Pipeline);
        Standing[] ranked = Comparison.Ranked(pipelines);
        if (ranked.Length == 0)
        {
            page.Paragraph("No person is complete yet.");
            return;
        }

        // A stage can be averaged over the others only where every combination was run.
        Standing[] stages = Comparison.Standings(cells, StagesOf);
        Standing[] classifiers = Comparison.Standings(cells, ClassifierOf);
        if (stages.Length > 1 && classifiers.Length > 1 && stages.Length * classifiers.Length == pipelines.Length)
        {
            page.Subheading("Stages before the classifier, over all classifiers");
            AddStandings(page, "Stages", stages);
            page.Subheading("Classifiers, over all stages before them");
            AddStandings(page, "Classifier", classifiers);
            page.Subheading("Every pipeline");
        }

        AddStandings(page, "Pipeline", pipelines);
        page.Figure(KappaByPerson(ranked, people));
        (string, double)[] fitTimes = [.. ranked.Select(standing => (standing.Name, standing.FitSeconds))];
        page.Figure(Charts.Bars("Fitting time", "Median seconds a cell", fitTimes));
    }

    private static string StagesOf(Cell cell) => cell.Pipeline[..Math.Max(0, cell.Pipeline.LastIndexOf('+'))];

    private static string ClassifierOf(Cell cell) => cell.Pipeline[(cell.Pipeline.LastIndexOf('+') + 1)..];

    private static Chart KappaByPerson(Standing[] ranked, string[] people)
    {
        double[,] kappas = new double[ranked.Length, people.Length];
        for (int row = 0; row < ranked.Length; row++)
        {
            for (int column = 0; column < people.Length; column++)
            {
                kappas[row, column] = ranked[row].Kappas.GetValueOrDefault(people[column], double.NaN);
            }
        }

        string[] names = [.. ranked.Select(standing => standing.Name)];
        Chart chart = HeatMaps.Table("Kappa by person", names, people, kappas, "Kappa", diverging: true);
        return chart with { Width = 960 };
    }

    private static void AddStandings(HtmlReport page, string what, Standing[] standings)
    {
        Dictionary<string, Contrast> contrasts = Comparison
            .AgainstBaseline(standings)
            .ToDictionary(contrast => contrast.Standing.Name);
        Standing[] ranked = Comparison.Ranked(standings);
        page.Paragraph($"Differences and tests are against {standings[0].Name}.");
        page.Table(
            [what, "People", "Mean kappa", "Median", "SD", "Accuracy", "Fit, s", "Difference", "p", "Holm's p"],
            ranked.Select(standing => StandingRow(standing, contrasts.GetValueOrDefault(standing.Name)))
        );

        (string, double[])[] groups = [.. ranked.Select(standing => (standing.Name, standing.Kappas.Values.ToArray()))];
        Chart boxes = Charts.BoxPlot("", "Kappa; each dot is a person", groups);
        page.Figure(boxes with { Title = "Box plot of kappa" });
    }

    private static string[] StandingRow(Standing standing, Contrast? contrast) =>
        [
            standing.Name,
            $"{standing.Kappas.Count}",
            Number(standing.MeanKappa),
            Number(standing.Kappas.Values.Median()),
            Number(standing.Kappas.Values.StandardDeviation()),
            Number(standing.Accuracy),
            $"{standing.FitSeconds:F2}",
            .. TestColumns(contrast),
        ];

    private static void AddSchemeContrast(HtmlReport page, string dataSet, SchemeCells earlier, SchemeCells later)
    {
        Standing[] before = Comparison.Standings(earlier, cell => cell.Pipeline);
        Standing[] after = Comparison.Standings(later, cell => cell.Pipeline);
        var samePipeline = after.Join(before, own => own.Name, other => other.Name, (own, other) => (own, other));
        Contrast[] contrasts = Comparison.Contrasts(samePipeline);
        if (contrasts.Length > 0)
        {
            page.Heading($"{dataSet}: {later.Key} against {earlier.Key}");
            page.Table(
                ["Pipeline", $"Kappa, {earlier.Key}", $"Kappa, {later.Key}", "Difference", "p", "Holm's p"],
                contrasts.Select(ContrastRow)
            );
        }
    }

    private static string[] ContrastRow(Contrast contrast) =>
        [
            contrast.Standing.Name,
            Number(contrast.Against.MeanKappa),
            Number(contrast.Standing.MeanKappa),
            .. TestColumns(contrast),
        ];

    private static bool UseSameFiles(SchemeCells first, SchemeCells second)
    {
        return Same(outcome => outcome.Cell.Calibrate) && Same(outcome => outcome.Cell.Test);

        bool Same(Func<CellOutcome, IEnumerable<FilePart>> files) =>
            first.SelectMany(files).ToHashSet().SetEquals(second.SelectMany(files));
    }

    private static void AddFailures(HtmlReport page, IReadOnlyList<CellOutcome> failures)
    {
        if (failures.Count > 0)
        {
            page.Heading("Failed cells");
            page.Table(
                ["Cell", "Why"],
                failures.Take(ListedFailures).Select(failure => new[] { $"{failure.Cell}", failure.Result!.Error! })
            );
            page.Paragraph("results.csv lists them all. Running the study again tries them again.");
        }
    }

    private static void AddCredits(HtmlReport page, Study study)
    {
        DataSet[] credited = [.. study.DataSets.Where(data => data.Credit is not null)];
        if (credited.Length > 0)
        {
            page.Heading("Data");
        }

        foreach (DataSet data in credited)
        {
            page.Paragraph($"{data.Name}: {data.Credit}");
        }
    }

    private static string[] TestColumns(Contrast? contrast)
    {
        if (contrast is null)
        {
            return ["–", "–", "–"];
        }

        // Adding zero turns a negative zero into a positive one.
        double difference = Math.Round(contrast.Difference, 3) + 0.0;
        return [$"{difference:+0.000;-0.000;0.000}", PValue(contrast.P), PValue(contrast.AdjustedP)];
    }

    private static string PValue(double p) => p < 0.001 ? "< 0.001" : Number(p);

    private static string Number(double value) => double.IsFinite(value) ? $"{value:F3}" : "–";
}
