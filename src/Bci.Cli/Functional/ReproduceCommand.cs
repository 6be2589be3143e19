using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Functional;
using Bci.Cli.Shell;
using Bci.Core;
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
        string? report = call.Get(_report);
        int? runs = call.Get(_runs);
        if (runs is < 1 or > 1000)
        {
            throw new BadInputException($"{runs} runs are out of range. Choose 1 to 1000.");
        }

        OutputPaths.Require(report, ".html");
        string[] names = ChosenStudies(call);
        double[][][] bonnSegments = names.Contains("bonn") ? ReadBonn(call.Get(_bonn)) : [];
        List<Reproduction> results = [];
        var json = new JsonObject();
        foreach (string name in names)
        {
            using var progress = new ProgressBar($"Running {name}");
            Reproduction result = Rerun(name, runs, bonnSegments, new FitContext(call.Get(_seed), progress, call.Stop));
            results.Add(result);
            json[name] = result.Figures.ToJson(ToJson);
        }

        if (report is not null)
        {
            ReproductionReport.Build(results, call.Get(_seed)).Save(report);
        }

        call.Print(json, string.Join("\n\n", results.Select(ToText)));
        return ExitStatus.Done;
    }

    private string[] ChosenStudies(Invocation call)
    {
        string[] chosen = call.Get(_studies) ?? [];
        if (chosen.Length > 0)
        {
            return [.. chosen.Distinct()];
        }

        return call.Get(_bonn) is null ? [.. Names.Except(["bonn"])] : Names;
    }

    private static double[][][] ReadBonn(string? path) =>
        path is null
            ? throw new BadInputException("The Bonn example needs its data. Name the archive with --bonn.")
            : SpectraStudy.ReadBonn(path);

    private static Reproduction Rerun(string name, int? runs, double[][][] bonnSegments, FitContext context) =>
        name switch
        {
            "spectra" => SpectraStudy.Simulate(runs ?? 20, context),
            "bonn" => SpectraStudy.Bonn(bonnSegments),
            "count" => MixtureStudies.Counting(runs ?? 25, context),
            "contrast" => ThreeStageStudy.Simulate(runs ?? 20, context),
            "clean" => BlinkStudy.Simulate(runs ?? 20, context),
            "robust" => MixtureStudies.Robust(runs ?? 25, context),
            _ => MaxIcaStudy.Simulate(runs ?? 10, context),
        };

    private static JsonObject ToJson(Figure figure) =>
        new()
        {
            ["measure"] = figure.Measure,
            ["ours"] = JsonValues.Number(figure.Ours),
            ["paper"] = figure.Paper,
        };

    private static string ToText(Reproduction result)
    {
        var rows = result.Figures.Select(figure =>
            $"  {figure.Measure, -56} {figure.Ours, 7:F3}  {figure.Paper}".TrimEnd()
        );
        return string.Join('\n', [result.Title, result.Design, $"  {"", -56} {"ours", 7}  paper", .. rows]);
    }
}
