using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Reports;
using Bci.Sessions.Results;
using Bci.Sessions.Studies;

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
        RequireSoundOptions(call);
        Shard shard = call.Get(_shard) is { } text ? Shard.Parse(text) : Shard.Whole;
        string output = call.Get(_output) ?? $"{Path.GetFileNameWithoutExtension(call.Get(_file))}-results";
        var runner = new StudyRunner(call.Get(_file), call.Get(_data), output);
        if (call.Get(_slurm) is { } shardCount)
        {
            WriteSlurmScripts(call, runner, output, shardCount);
            return ExitStatus.Done;
        }

        int jobs = call.Get(_jobs) ?? Environment.ProcessorCount;
        int ran = call.Get(_merge)
            ? 0
            : ProgressBar.During("Running cells", progress => runner.Run(shard, jobs, progress, call.Stop));
        StudyResults results = runner.ReadResults(shard);

        // A shard holds only some of each person's cells, so it has no table, report or rankings.
        Summary? summary = shard == Shard.Whole ? Summarise(results, output) : null;
        IEnumerable<CellOutcome> failures = results.Failures.DistinctBy(failure => failure.Result!.Error);
        Invocation.Warn(failures.Take(ListedFailures).Select(failure => $"{failure.Cell}: {failure.Result!.Error}"));
        call.Print(ToJson(results, ran, summary), Lines(results, ran, summary));
        return results.DoneCount == results.Cells.Count ? ExitStatus.Done : ExitStatus.CheckFailed;
    }

    private void RequireSoundOptions(Invocation call)
    {
        bool[] steps = [call.Get(_shard) is not null, call.Get(_merge), call.Get(_slurm) is not null];
        if (steps.Count(given => given) > 1)
        {
            throw new BadInputException("--shard, --merge and --slurm are separate steps. Give one of them.");
        }

        if (call.Get(_jobs) < 1 || call.Get(_slurm) < 1)
        {
            throw new BadInputException("--jobs and --slurm count things, so they must be 1 or more.");
        }
    }

    private void WriteSlurmScripts(Invocation call, StudyRunner runner, string output, int shardCount)
    {
        int cellCount = runner.Cells.Length;
        string[] folders = ["--data", runner.DataFolder, "--output", Path.GetFullPath(output)];
        string[] command = [.. OwnProcess.Command(), Name, Path.GetFullPath(call.Get(_file)), .. folders];
        string script = SlurmScripts.Write(output, Math.Min(shardCount, cellCount), command);
        if (Math.Min(shardCount, cellCount) > SlurmScripts.UsualMostShards)
        {
            Invocation.Warn(
                $"Slurm refuses an array of more than {SlurmScripts.UsualMostShards} jobs unless its MaxArraySize was "
                    + "raised. Check with 'scontrol show config', or give a smaller --slurm."
            );
        }

        call.Print(
            new JsonObject { ["cells"] = cellCount, ["script"] = script },
            $"Wrote a job array for {cellCount} cells. Submit it with: sh {SlurmScripts.Quote(script)}"
        );
    }

    private static Summary Summarise(StudyResults results, string output)
    {
        string table = Path.Combine(output, "results.csv");
        string report = Path.Combine(output, "report.html");
        AtomicFile.WriteText(table, results.ToCsv());
        StudyReport.Build(results).Save(report);
        return new Summary(table, report, [.. results.Rankings()]);
    }

    private static JsonObject ToJson(StudyResults results, int ran, Summary? summary) =>
        new()
        {
            ["cells"] = results.Cells.Count,
            ["ran"] = ran,
            ["done"] = results.DoneCount,
            ["failed"] = results.Failures.Count,
            ["missing"] = results.MissingCount,
            ["results"] = summary?.TablePath,
            ["report"] = summary?.ReportPath,
            ["pipelines"] = (summary?.Rankings ?? []).SelectMany(ToJson).ToJson(row => row),
        };

    private static IEnumerable<JsonObject> ToJson(SchemeRanking ranking) =>
        ranking.Ranked.Select(standing => new JsonObject
        {
            ["dataSet"] = ranking.DataSet,
            ["scheme"] = ranking.Scheme,
            ["pipeline"] = standing.Name,
            ["people"] = standing.Kappas.Count,
            ["kappa"] = standing.MeanKappa,
            ["accuracy"] = standing.Accuracy,
        });

    private static IEnumerable<string> Lines(StudyResults results, int ran, Summary? summary)
    {
        foreach (SchemeRanking ranking in summary?.Rankings ?? [])
        {
            yield return $"{ranking.DataSet}, {ranking.Scheme}";
            yield return "   kappa  accuracy  people  pipeline";
            foreach (Standing row in ranking.Ranked.Take(ListedPipelines))
            {
                yield return $"  {row.MeanKappa, 6:F3}  {row.Accuracy, 8:F3}  {row.Kappas.Count, 6}  {row.Name}";
            }
        }

        yield return $"{results.DoneCount} of {results.Cells.Count} cells done, {results.Failures.Count} failed, "
            + $"{results.MissingCount} missing; {ran} were run now.";
        yield return summary is null
            ? "When every shard has ended, run the same command with --merge instead of --shard."
            : $"Wrote {summary.TablePath} and {summary.ReportPath}.";
    }

    private sealed record Summary(string TablePath, string ReportPath, SchemeRanking[] Rankings);
}
