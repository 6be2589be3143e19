using System.Diagnostics;
using System.Text.Json.Nodes;
using Bci.Calibration.Pipelines;
using Bci.Formats;
using Bci.Formats.Text;
using Bci.Runtime.Simulation;
using Bci.Sessions.Studies;

namespace Bci.Cli.Tests.Commands;

public sealed class StudyCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public StudyCommandTests()
    {
        Record("a", seed: 1);
        Record("b", seed: 2);
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Study_WithACapThatDoesNotFit_FailsItsCellsByThatName()
    {
        string study = Write("\"a\"", "psd+lda");
        File.WriteAllText(
            study,
            File.ReadAllText(study).Replace("\"classes\"", "\"cap\": \"C3,C4\", \"classes\"", StringComparison.Ordinal)
        );

        Assert.Contains("the cap 'C3,C4' has 2", Run(study, "out").Error);
    }

    [Theory]
    [InlineData("1000", false), InlineData("1001", true)]
    public void Slurm_ArrayBeyondTheUsualLimit_Warns(string shards, bool warns)
    {
        string study = Write(
            string.Join(',', Enumerable.Range(0, 1001).Select(n => $"\"{n}\"").Append("\"a\"")),
            "psd+lda"
        );

        Assert.Equal(
            warns,
            Run(study, "out", "--slurm", shards).Error.Contains("MaxArraySize", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Study_InShardsOrKilledAndResumed_GivesTheTableOfOneRun()
    {
        string study = Write("\"a\", \"b\"", "{,sobi}+psd+{lda,rf}");
        JsonNode whole = Run(study, "whole").Json;
        Assert.Equal((8, 8), ((int)whole["ran"]!, (int)whole["done"]!));
        Assert.InRange((double)whole["pipelines"]![0]!["kappa"]!, 0.4, 1);
        Assert.Contains("Classifiers, over all stages", File.ReadAllText(_folder.File("whole/report.html")));

        Assert.Equal(4, (int)Run(study, "shards", "--shard", "2/2").Json["ran"]!);
        Assert.Equal(1, Run(study, "shards", "--merge").ExitStatus);
        Assert.Equal(4, (int)Run(study, "shards", "--shard", "1/2").Json["ran"]!);
        Assert.Equal(0, (int)Run(study, "shards", "--merge").Json["ran"]!);
        Assert.Equal(Figures("whole"), Figures("shards"));

        string cells = Directory.CreateDirectory(_folder.File("killed/cells")).FullName;
        using (new BciProcess(["study", study, "-o", _folder.File("killed"), "--jobs", "1"]))
        {
            Assert.True(
                SpinWait.SpinUntil(() => Directory.GetFiles(cells, "*.json").Length >= 2, TimeSpan.FromMinutes(2))
            );
        }

        File.WriteAllText(Directory.GetFiles(cells, "*.json")[0], "{\"version\": 1, \"ce");
        Assert.InRange((int)Run(study, "killed").Json["ran"]!, 1, 7);
        Assert.Equal(Figures("whole"), Figures("killed"));
    }

    [Fact]
    public void Study_AMissingAndThenAChangedRecording_RunsOnlyTheirCellsAgain()
    {
        string study = Write("\"a\", \"=c&\", \"b\"", "psd+lda");
        Assert.Equal(1, Run(study, "out").ExitStatus);
        string[] rows = File.ReadAllLines(_folder.File("out/results.csv"));
        Assert.Equal(["done", "failed", "done"], rows[1..].Select(row => row.Split(',')[6]));
        Assert.Contains("'=c&", rows[2]);

        Record("=c&", seed: 3);
        Record("b", seed: 4);
        Assert.Equal(2, (int)Run(study, "out").Json["ran"]!);
    }

    [Theory]
    [
        InlineData("\"a\"", "psd+svm", "1/1", "unknown step 'svm'"),
        InlineData("\"x\"", "psd+lda", "1/1", "--data"),
        InlineData("", "psd+lda", "1/1", "no person"),
        InlineData("\"a\"", "psd+lda", "0/2", "from 1")
    ]
    public void Study_AFaultOfTheWholeStudy_IsRefusedBeforeAnyWork(
        string people,
        string pipeline,
        string shard,
        string message
    )
    {
        BciResult result = Run(Write(people, pipeline), "out", "--shard", shard);
        Assert.Equal(2, result.ExitStatus);
        Assert.Contains(message, result.Error);
        Assert.False(Directory.Exists(_folder.File("out")));
    }

    [Fact]
    public void Slurm_AFolderWithShellCharacters_GivesScriptsThatRunTheStudy()
    {
        const string Output = "it's $HOME; x";
        Assert.True(File.Exists((string)Run(Write("\"a\"", "psd+lda"), Output, "--slurm", "4").Json["script"]!));
        Assert.Contains("#SBATCH --array=1-1", File.ReadAllLines(_folder.File($"{Output}/shards.sbatch")));
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        foreach (string script in new[] { "shards.sbatch", "merge.sbatch" })
        {
            using Process job = Process.Start(
                new ProcessStartInfo("sh", [_folder.File($"{Output}/{script}")])
                {
                    Environment = { ["SLURM_ARRAY_TASK_ID"] = "1" },
                    RedirectStandardOutput = true,
                }
            )!;
            job.StandardOutput.ReadToEnd();
            job.WaitForExit();
        }

        Assert.Contains(",done,", Figures(Output)[1]);
    }

    [Theory]
    [InlineData("thesis.json", 1206), InlineData("thesis-full.json", 63_690)]
    [InlineData("thesis-2a.json", 11_700), InlineData("thesis-openbmi.json", 64_800)]
    public void ShippedStudy_Read_NamesOnlyKnownPipelines(string name, int cellCount)
    {
        Cell[] cells = JsonSettings
            .Read(TestEnvironment.Repository("calibration", "studies", name), StudyJson.Default.Study)
            .Cells();
        Assert.Equal(cellCount, cells.Length);
        Assert.All(cells.Select(cell => cell.Pipeline).Distinct(), pipeline =>
            Assert.Equal(pipeline, Pipeline.Parse(pipeline).Name)
        );
    }

    private void Record(string person, int seed) =>
        Recordings.Write(
            SimulatedSubject.Record(8, 128, trialsPerClass: 24, seed),
            _folder.File($"{person}.edf"),
            new WriteOptions { Overwrite = true }
        );

    private BciResult Run(string study, string output, params string[] more) =>
        BciProcess.Run(["study", study, "-o", _folder.File(output), "--json", .. more]);

    // All but the fitting time and the error.
    private string[] Figures(string output) =>
        [
            .. File.ReadAllLines(_folder.File($"{output}/results.csv"))
                .Select(row => string.Join(',', row.Split(',')[..10])),
        ];

    private string Write(string people, string pipelines)
    {
        File.WriteAllText(
            _folder.File("study.json"),
            $$"""
            { "name": "Trial", "pipelines": ["{{pipelines}}"], "dataSets": [{ "name": "simulated", "people": [{{people}}], "classes": "left,right",
              "schemes": [{ "name": "within", "splits": [{ "calibrate": ["{person}.edf#first-half"], "test": ["{person}.edf#second-half"] }] }] }] }
            """
        );
        return _folder.File("study.json");
    }
}
