using System.Diagnostics;
using System.Text.Json.Nodes;
using Bci.Formats;
using Bci.Runtime.Simulation;

namespace Bci.Cli.Tests.Commands;

/// <summary>Runs the scripts in calibration/examples, and then the commands that they name.</summary>
public sealed class ImportExampleTests : IDisposable
{
    private static readonly string Python = TestEnvironment.Repository(".tools", "peers", "bin", "python");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [PeersTheory]
    [InlineData("mne_sklearn.py"), InlineData("pytorch.py")]
    public void Example_TrainedImportedAndCalibrated_GivesCommandsOnAThirdRun(string script)
    {
        for (int run = 1; run <= 3; run++)
        {
            Recordings.Write(SimulatedSubject.Record(16, 250, trialsPerClass: 20, run), _folder.File($"run{run}.edf"));
        }

        string path = TestEnvironment.Repository("calibration", "examples", script);
        RunPython(path, _folder.File("run1.edf"), _folder.File("net.onnx"));
        foreach (string line in File.ReadLines(path).Where(line => line.StartsWith("bci ", StringComparison.Ordinal)))
        {
            Assert.Equal(0, Run(line["bci ".Length..]).ExitStatus);
        }

        // 2 false activations a minute were asked for; a 2 s window also carries some commands into the rest.
        JsonNode scores = Run("evaluate run3.edf --model model.onnx --json").Json;
        Assert.InRange((double)scores["accuracy"]!, 0.8, 1);
        Assert.InRange((double)scores["hitRate"]!, 0.4, 1);
        Assert.InRange((double)scores["falseActivationsPerMinute"]!, 0, 7);
    }

    private static void RunPython(params string[] arguments)
    {
        var start = new ProcessStartInfo(Python, arguments) { RedirectStandardError = true };
        start.Environment["MNE_LOGGING_LEVEL"] = "ERROR";
        using Process python = Process.Start(start)!;
        string error = python.StandardError.ReadToEnd();
        python.WaitForExit();
        Assert.True(python.ExitCode == 0, error);
    }

    private BciResult Run(string command) =>
        BciProcess.Run([.. command.Split(' ').Select(word => Path.HasExtension(word) ? _folder.File(word) : word)]);

    private sealed class PeersTheoryAttribute : TheoryAttribute
    {
        public PeersTheoryAttribute() =>
            Skip = File.Exists(Python)
                ? null
                : "This needs scikit-learn and PyTorch in .tools/peers; build/peers-env installs them.";
    }
}
