using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Studies;
using Bci.Cli.Shell;
using Bci.Cli.Studies;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Text;
using Bci.Reports;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

internal sealed class StudyCommand : BciCommand
{
    private const int ListedPipelines = 10;
    private const int ListedFailures = 5;

    private readonly Argument<string> _file = new("STUDY")
    {
        Description = "A study file, such as those in calibration/studies.",
    };
    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The folder for results.csv, report.html and the finished cells. Default: NAME-results.",
        HelpName = "FOLDER",
    };
    private readonly Option<string> _data = new("--data")
    {
        Description = "The folder that holds the data sets. Default: that of the study file.",
        HelpName = "FOLDER",
    };
    private readonly Option<int?> _jobs = new("--jobs")
    {
        Description = "How many cells run at once. Default: one a core.",
        HelpName = "N",
    };
    private readonly Option<string> _shard = new("--shard")
    {
        Description = "Run only share I of N, counted from 1.",
        HelpName = "I/N",
    };
    private readonly Option<bool> _merge = new("--merge")
    {
        Description = "Run nothing; write the table and the report from the finished cells.",
    };
    private readonly Option<int?> _slurm = new("--slurm")
    {
        Description = "Run nothing; write a Slurm job array of N shards.",
        HelpName = "N",
    };

    public StudyCommand()
        : base(
            "study",
            "Compare pipelines over many people. Run it again to resume.",
            "bci study calibration/studies/thesis.json --data data -o thesis-results"
        )
    {
        Add(_file);
        AddAll(_output, _data, _jobs, _shard, _merge, _slurm);
    }

    public override ExitStatus Run(Invocation call)
    {
        string file = call.Get(_file),
            output = call.Get(_output) ?? $"{Path.GetFileNameWithoutExtension(file)}-results";
        (int shard, int shards) = Shard(call);
        Study study = JsonSettings.Read(file, StudyJson.Default.Study);
        string data = Path.GetFullPath(call.Get(_data) ?? Path.GetDirectoryName(Path.GetFullPath(file))!);
        var runner = new StudyRunner(study, data, output);
        Directory.CreateDirectory(runner.Store.Folder);
        if (call.Get(_slurm) is { } tasks)
        {
            string script = SlurmScripts.Write(
                output,
                Math.Min(tasks, runner.Cells.Length),
                [Path.GetFullPath(file), "--data", data, "--output", Path.GetFullPath(output)]
            );
            call.Print(
                new JsonObject { ["cells"] = runner.Cells.Length, ["script"] = script },
                $"Wrote a job array for {runner.Cells.Length} cells. Submit it with: sh {SlurmScripts.Quote(script)}"
            );
            return ExitStatus.Done;
        }

        Cell[] mine = [.. runner.Cells.Where((_, index) => index % shards == shard - 1)];
        int ran;
        using (var progress = new ProgressBar("Running cells"))
        {
            ran = call.Get(_merge)
                ? 0
                : runner.Run(mine, call.Get(_jobs) ?? Environment.ProcessorCount, progress, call.Stop);
        }

        (Cell Cell, CellResult? Result)[] results = [.. mine.Select(cell => (cell, runner.Store.Read(cell)))];
        string? table = null,
            report = null;
        if (shards == 1)
        {
            AtomicFile.WriteText(table = Path.Combine(output, "results.csv"), StudyTables.Results(results));
            StudyReport.Build(study, results).Save(report = Path.Combine(output, "report.html"));
        }

        return Conclude(call, results, ran, table, report);
    }

    private static ExitStatus Conclude(
        Invocation call,
        (Cell Cell, CellResult? Result)[] results,
        int ran,
        string? table,
        string? report
    )
    {
        var failures = results.Where(entry => entry.Result?.Error is not null).ToArray();
        int missing = results.Count(entry => entry.Result is null),
            done = results.Length - failures.Length - missing;
        Invocation.Warn(
            failures
                .DistinctBy(entry => entry.Result!.Error)
                .Take(ListedFailures)
                .Select(entry => $"{entry.Cell}: {entry.Result!.Error}")
        );

        // A shard holds only some of each person's cells, so it has no standings.
        var schemes = results
            .Where(_ => report is not null)
            .GroupBy(entry => (DataSet: entry.Cell.DataSet.Name, entry.Cell.Scheme))
            .Select(scheme =>
                (scheme.Key, Ranked: Comparison.Ranked(Comparison.Standings(scheme, cell => cell.Pipeline)))
            )
            .ToArray();
        call.Print(
            new JsonObject
            {
                ["cells"] = results.Length,
                ["ran"] = ran,
                ["done"] = done,
                ["failed"] = failures.Length,
                ["missing"] = missing,
                ["results"] = table,
                ["report"] = report,
                ["pipelines"] = schemes
                    .SelectMany(scheme => scheme.Ranked.Select(standing => (scheme.Key, standing)))
                    .ToJson(entry => new JsonObject
                    {
                        ["dataSet"] = entry.Key.DataSet,
                        ["scheme"] = entry.Key.Scheme,
                        ["pipeline"] = entry.standing.Name,
                        ["people"] = entry.standing.Kappas.Count,
                        ["kappa"] = entry.standing.MeanKappa,
                        ["accuracy"] = entry.standing.Accuracy,
                    }),
            },
            string.Join(
                '\n',
                [
                    .. schemes.SelectMany(scheme =>
                        scheme
                            .Ranked.Take(ListedPipelines)
                            .Select(standing =>
                                $"  {standing.MeanKappa, 6:F3}  {standing.Accuracy, 8:F3}  {standing.Kappas.Count, 6}  {standing.Name}"
                            )
                            .Prepend($"{scheme.Key.DataSet}, {scheme.Key.Scheme}\n   kappa  accuracy  people  pipeline")
                    ),
                    $"{done} of {results.Length} cells done, {failures.Length} failed, {missing} missing; {ran} were run now.",
                    report is null
                        ? "When every shard has ended, run the same command with --merge instead of --shard."
                        : $"Wrote {table} and {report}.",
                ]
            )
        );
        return done == results.Length ? ExitStatus.Done : ExitStatus.CheckFailed;
    }

    private (int Shard, int Shards) Shard(Invocation call)
    {
        if (
            new[] { call.Get(_shard) is not null, call.Get(_merge), call.Get(_slurm) is not null }.Count(given => given)
            > 1
        )
        {
            throw new BadInputException("--shard, --merge and --slurm are separate steps. Give one of them.");
        }

        if (call.Get(_jobs) < 1 || call.Get(_slurm) < 1)
        {
            throw new BadInputException("--jobs and --slurm count things, so they must be 1 or more.");
        }

        return
            (call.Get(_shard) ?? "1/1").Split('/') is [var first, var second]
            && int.TryParse(first, out int shard)
            && int.TryParse(second, out int shards)
            && shard >= 1
            && shard <= shards
            ? (shard, shards)
            : throw new BadInputException(
                $"--shard '{call.Get(_shard)}' is not a share. Write it as in --shard 2/8, counting from 1."
            );
    }
}
