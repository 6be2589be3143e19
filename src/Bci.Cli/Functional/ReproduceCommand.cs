using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Functional;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Reports.Drawing;
using Bci.Reports.Functional;
using Bci.Sessions.Results;

namespace Bci.Cli.Functional;

internal sealed class ReproduceCommand : BciCommand
{
    private readonly Argument<string[]> _studies = new("STUDY")
    {
        Description = $"Any of {string.Join(", ", Names)}. By default all; bonn needs --bonn.",
        HelpName = "STUDY",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> _bonn = new("--bonn")
    {
        Description = "The Bonn segments, as a zip archive or a folder.",
        HelpName = "PATH",
    };
    private readonly Option<int?> _runs = new("--runs")
    {
        Description = "The repetitions of each simulation. Default: 10 to 25.",
        HelpName = "N",
    };
    private readonly Option<int> _seed = new("--seed") { Description = "The seed of the first run.", HelpName = "N" };
    private readonly Option<string> _report = new("--report")
    {
        Description = "A page with the tables and plots.",
        HelpName = "R.html",
    };

    public ReproduceCommand()
        : base(
            "reproduce",
            "Rerun the studies of the functional-data papers, and set the figures beside theirs.",
            "bci reproduce --bonn bonn.zip --report papers.html"
        )
    {
        Add(_studies.AcceptOnlyFromAmong(Names));
        AddAll(_bonn, _runs, _seed, _report);
    }

    private static string[] Names => ["spectra", "bonn", "count", "contrast", "clean", "robust", "maxica"];

    public override ExitStatus Run(Invocation call)
    {
        string? report = call.Get(_report),
            bonn = call.Get(_bonn);
        string[] names = call.Get(_studies) is { Length: > 0 } chosen
            ? [.. chosen.Distinct()]
            : [.. Names.Where(name => name != "bonn" || bonn is not null)];
        int? runs = call.Get(_runs) is < 1 or > 1000
            ? throw new BadInputException($"{call.Get(_runs)} runs are out of range. Choose 1 to 1000.")
            : call.Get(_runs);
        OutputPaths.Require(report, ".html");
        double[][][] segments = names.Contains("bonn")
            ? SpectraStudy.ReadBonn(
                bonn ?? throw new BadInputException("The Bonn example needs its data. Name the archive with --bonn.")
            )
            : [];
        Reproduction[] results =
        [
            .. names.Select(name =>
            {
                using var progress = new ProgressBar($"Running {name}");
                var context = new FitContext(call.Get(_seed), progress, call.Stop);
                return name switch
                {
                    "spectra" => SpectraStudy.Simulate(runs ?? 20, context),
                    "bonn" => SpectraStudy.Bonn(segments),
                    "count" => MixtureStudies.Counting(runs ?? 25, context),
                    "contrast" => ThreeStageStudy.Simulate(runs ?? 20, context),
                    "clean" => BlinkStudy.Simulate(runs ?? 20, context),
                    "robust" => MixtureStudies.Robust(runs ?? 25, context),
                    _ => MaxIcaStudy.Simulate(runs ?? 10, context),
                };
            }),
        ];
        if (report is not null)
        {
            results
                .Aggregate(new HtmlReport("The papers' studies, rerun", $"Seed {call.Get(_seed)}"), Draw)
                .Save(report);
        }

        call.Print(new JsonObject(names.Zip(results, (name, result) => KeyValuePair.Create<string, JsonNode?>(
                        name,
                        result.Figures.ToJson(figure => new JsonObject
                        {
                            ["measure"] = figure.Measure,
                            ["ours"] = JsonValues.Number(figure.Ours),
                            ["paper"] = figure.Paper,
                        })
                    ))), string.Join("\n\n", results.Select(result => string.Join('\n', [result.Title, result.Design, $"  {"", -56} {"ours", 7}  paper", .. result.Figures.Select(figure => $"  {figure.Measure, -56} {figure.Ours, 7:F3}  {figure.Paper}".TrimEnd())]))));
        return ExitStatus.Done;
    }

    private static HtmlReport Draw(HtmlReport page, Reproduction result) =>
        result.Sketches.Aggregate(
            page.Heading(result.Title)
                .Paragraph(result.Design)
                .Table(
                    ["Measure", "Ours", "Paper"],
                    result.Figures.Select(figure => new[] { figure.Measure, $"{figure.Ours:F3}", figure.Paper })
                ),
            (drawn, sketch) => drawn.Figure(sketch.ToChart())
        );
}
