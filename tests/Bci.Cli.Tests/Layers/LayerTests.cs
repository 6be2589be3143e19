using System.Xml.Linq;

namespace Bci.Cli.Tests.Layers;

/// <summary>Projects, and the folders within each, depend on each other in one direction.</summary>
public class LayerTests
{
    // What each project builds on. It may also reference whatever those build on.
    private static readonly Dictionary<string, string[]> Below = new()
    {
        ["Bci.Core"] = [],
        ["Bci.Formats"] = ["Bci.Core"],
        ["Bci.Calibration"] = ["Bci.Core"],
        ["Bci.Runtime"] = ["Bci.Core", "Bci.Formats"],
        ["Bci.Sessions"] = ["Bci.Runtime", "Bci.Calibration"],
        ["Bci.Reports"] = ["Bci.Sessions"],
        ["Bci.Feedback"] = ["Bci.Sessions"],
        ["Bci.Server"] = ["Bci.Reports"],
        ["Bci.Cli"] = ["Bci.Server", "Bci.Feedback"],
    };

    public static TheoryData<string> Projects =>
        new(Directory.GetDirectories(TestEnvironment.Repository("src")).Select(folder => Path.GetFileName(folder)));

    [Theory]
    [MemberData(nameof(Projects))]
    public void ProjectReferences_OfEveryProject_PointOnlyDownwards(string project)
    {
        var file = XDocument.Load(TestEnvironment.Repository("src", project, $"{project}.csproj"));
        IEnumerable<string> references = file.Descendants("ProjectReference")
            .Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include")!.Value));

        Assert.True(Below.ContainsKey(project), $"{project} has no layer. Add it to {nameof(LayerTests)}.");
        Assert.Empty(references.Except(AllBelow(project)));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void Folders_OfEveryProject_FormNoCycle(string project)
    {
        string assemblyName = project == "Bci.Cli" ? "bci" : project;

        string[] edges = new FolderGraph(assemblyName, ReadSources(project)).CyclicEdges();

        Assert.True(edges.Length == 0, $"These uses in {project} lie on a cycle:\n{string.Join('\n', edges)}");
    }

    [Fact]
    public void CyclicEdges_APlantedCycleWithinOneNamespace_NamesItsEdgesAndNoOther()
    {
        var sources = new Dictionary<string, string>
        {
            ["Top.cs"] = "namespace One; class Top { public const int Size = 1; Middle Next; }",
            ["A/Middle.cs"] = "namespace One; class Middle { int Size() => new[] { 1 }.Sum(x => x.Twice()); }",
            ["A/B/Bottom.cs"] =
                "namespace One; static class Bottom { public static int Twice(this int x) => Top.Size; }",
            ["C/User.cs"] = "namespace One; class User : Top;",
        };
        string[] expected =
        [
            "(root) -> A: Top.cs uses Middle",
            "A -> A/B: Middle.cs uses Bottom",
            "A/B -> (root): Bottom.cs uses Top",
        ];
        Assert.Equal(expected, new FolderGraph("Planted", sources).CyclicEdges());

        sources["Top.cs"] = "namespace One; class Top { public const int Size = 1; }";
        Assert.Empty(new FolderGraph("Planted", sources).CyclicEdges());
    }

    [Fact]
    public void CyclicEdges_AUseOfTheCommandsPlantedInTheShell_IsFoundInTheRealSources()
    {
        Dictionary<string, string> sources = ReadSources("Bci.Cli");
        sources["Shell/Planted.cs"] = "class Planted { object All = Bci.Cli.Commands.CommandTable.All(); }";

        Assert.Contains(
            "Shell -> Commands: Planted.cs uses CommandTable",
            new FolderGraph("bci", sources).CyclicEdges()
        );
    }

    private static IEnumerable<string> AllBelow(string project) =>
        Below[project].Concat(Below[project].SelectMany(AllBelow));

    private static Dictionary<string, string> ReadSources(string project)
    {
        string root = TestEnvironment.Repository("src", project);
        Dictionary<string, string> sources = [];
        foreach (string file in Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories))
        {
            string path = Path.GetRelativePath(root, file);
            if (path.Split(Path.DirectorySeparatorChar)[0] is not ("bin" or "obj"))
            {
                sources[path] = File.ReadAllText(file);
            }
        }

        return sources;
    }
}
