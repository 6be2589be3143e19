using System.Text.Json.Nodes;

namespace Bci.Cli.Tests.Commands;

/// <summary>
/// The thesis's own studies, cut to one person and a few pipelines, on files that SciPy and NumPy write.
/// </summary>
public sealed class ThesisStudyTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [PythonFact]
    public void Study_OnFilesBuiltToTheDescriptions_FindsThePlantedClasses()
    {
        string script = TestEnvironment.Repository("tests", "Bci.Cli.Tests", "Commands", "thesis_files.py");
        PythonFactAttribute.Run(File.ReadAllText(script), _folder.File(""));

        string[][] graz = Run("thesis-2a.json", "psd-thesis+wrapper+lda");
        Assert.Equal(["24", "24"], graz.Select(row => row[7]));
        Assert.InRange(double.Parse(graz[0][9], null), 0.9, 1);
        Assert.InRange(int.Parse(graz[1][12], null), 101, int.MaxValue);
        string report = File.ReadAllText(_folder.File("out/report.html"));
        Assert.Contains("0.248", report);
        Assert.Contains("Epochs until training stopped", report);

        string[] openBmi = Assert.Single(Run("thesis-openbmi.json", "psd-thesis+wrapper+lda"));
        Assert.Equal("16", openBmi[7]);
        Assert.InRange(double.Parse(openBmi[9], null), 0.85, 1);

        // After the imagery the classes do not differ. Guessing stays under this kappa on 16 trials.
        string[] late = Assert.Single(Run("thesis-openbmi.json", "psd-thesis+wrapper+lda", AfterTheImagery));
        Assert.InRange(double.Parse(late[9], null), -1, 0.65);
    }

    private static void AfterTheImagery(JsonNode data)
    {
        data["span"] = new JsonArray(3.5, 4.5);
        data["window"] = 0.5;
    }

    /// <returns>The rows of the results, without the header.</returns>
    private string[][] Run(string name, string pipeline, Action<JsonNode>? change = null)
    {
        JsonNode study = JsonNode.Parse(File.ReadAllText(TestEnvironment.Repository("calibration", "studies", name)))!;
        JsonNode data = study["dataSets"]![0]!;
        study["pipelines"] = new JsonArray(pipeline);
        study["seeds"] = new JsonArray(0);
        data["people"] = new JsonArray("01");
        foreach (JsonNode? scheme in data["schemes"]!.AsArray().Where(scheme => scheme!["pipelines"] is not null))
        {
            scheme!["pipelines"] = new JsonArray("eegnet-4-2");
        }

        change?.Invoke(data);
        File.WriteAllText(_folder.File(name), study.ToJsonString());
        BciResult result = BciProcess.Run("study", _folder.File(name), "-o", _folder.File("out"));
        Assert.True(result.ExitStatus == 0, result.Error);
        return [.. File.ReadLines(_folder.File("out/results.csv")).Skip(1).Select(line => line.Split(','))];
    }
}
