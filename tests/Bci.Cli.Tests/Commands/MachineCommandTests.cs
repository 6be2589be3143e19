using System.CommandLine;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Bci.Cli.Commands;

namespace Bci.Cli.Tests.Commands;

public partial class MachineCommandTests
{
    [Fact]
    public void Doctor_LiblslForAnotherProcessor_GivesTheRemedyAndFileWorkStillRuns()
    {
        // The start of a 64-bit ELF library for Arm.
        using var folder = new TempFolder();
        File.WriteAllBytes(
            folder.File("liblsl.so"),
            [0x7F, (byte)'E', (byte)'L', (byte)'F', 2, 1, 1, .. new byte[9], 3, 0, 0xB7, 0, 1, .. new byte[999]]
        );
        BciResult Run(params string[] arguments)
        {
            using var bci = new BciProcess(arguments, ("BCI_LIBLSL", folder.File("liblsl.so")));
            return bci.Wait();
        }

        Dictionary<string, JsonNode> checks = Run("doctor", "--json").Json["checks"]!
            .AsArray()
            .ToDictionary(check => (string)check!["name"]!, check => check!);

        Assert.Equal(
            ["ONNX Runtime", "liblsl", "stream discovery", "display", "vector width", "timer resolution"],
            checks.Keys
        );
        Assert.True((bool)checks["ONNX Runtime"]["ok"]!);
        Assert.Matches("does not load.*Install it with", (string?)checks["liblsl"]["remedy"]);
        Assert.Equal(
            0,
            Run("record", "-o", folder.File("r.vhdr"), "--source", "sim:", "--seconds", "1", "--headless").ExitStatus
        );
        Assert.Equal(0, Run("convert", folder.File("r.vhdr"), folder.File("r.edf")).ExitStatus);
    }

    [Fact]
    public void Bench_ReportsVectorAndScalarRunsWithoutAllocation()
    {
        JsonArray rows = BciProcess.Run("bench", "--channels", "8", "--rate", "250", "--seconds", "1", "--json").Json[
            "results"
        ]!.AsArray();

        Assert.Equal([Core.Numerics.Simd.WidthBits, 0], rows.Select(row => (int)row!["vectorBits"]!));
        Assert.All(rows, row => Assert.Equal(0, (double)row!["allocatedBytesPerHop"]!));
    }

    [Fact]
    public void EveryExampleInTheHelpAndTheManual_IsAValidCommandLine()
    {
        RootCommand root = [.. CommandTable.All()];
        string[] pages =
        [
            TestEnvironment.Repository("README.md"),
            .. "docs hardware calibration"
                .Split(' ')
                .SelectMany(folder => Directory.GetFiles(TestEnvironment.Repository(folder), "*.md")),
        ];
        string[] examples =
        [
            .. CommandTable.All().Select(command => command.Example),
            .. pages.SelectMany(page =>
                CommandInCodeBlock()
                    .Matches(File.ReadAllText(page).Replace("\\\n", "", StringComparison.Ordinal))
                    .Select(match => match.Value)
            ),
        ];

        Assert.InRange(examples.Length, CommandTable.All().Length + 5, 1000);
        Assert.All(examples, example => Assert.Empty(root.Parse(example["bci ".Length..]).Errors));
    }

    [GeneratedRegex(@"^bci [a-z]+[^#&|>\n]*", RegexOptions.Multiline)]
    private static partial Regex CommandInCodeBlock();
}
