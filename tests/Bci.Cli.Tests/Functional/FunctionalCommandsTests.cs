using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Simulation;

namespace Bci.Cli.Tests.Functional;

public sealed class FunctionalCommandsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public FunctionalCommandsTests() =>
        Recordings.Write(SimulatedSubject.Record(8, 128, trialsPerClass: 12, seed: 1), Run);

    private string Run => _folder.File("run.vhdr");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Clean_Recording_WritesItWithItsPlotsAndNeverOverItsInput()
    {
        byte[] original = File.ReadAllBytes(_folder.File("run.eeg"));
        JsonNode result = BciProcess.Run("clean", Run, _folder.File("clean.edf"), "--json").Json;
        BciResult refused = BciProcess.Run("clean", Run, Run, "--overwrite");

        using IRecording cleaned = Recordings.Open(_folder.File("clean.edf"));
        Assert.Equal(12, cleaned.Markers.Count(marker => marker.Label == "left"));
        Assert.InRange((double)result["slowLost"]!, 0.1, 1);
        Assert.Contains("<svg", File.ReadAllText(_folder.File("clean.edf.html")));
        Assert.Equal(
            (2, true),
            (refused.ExitStatus, refused.Error.Contains("would destroy", StringComparison.Ordinal))
        );
        Assert.Equal(original, File.ReadAllBytes(_folder.File("run.eeg")));
    }

    [Fact]
    public void Contrast_HandImagery_ShortlistsMotorElectrodesForCalibrate()
    {
        string[] shortlist =
        [
            .. BciProcess.Run("contrast", Run, "--shortlist", "3", "--json").Json["shortlist"]!
                .AsArray()
                .Select(name => (string)name!),
        ];
        JsonNode model = BciProcess
            .Run(
                "calibrate",
                Run,
                "--pipeline",
                "fpca+lda",
                "--channels",
                string.Join(',', shortlist),
                "-o",
                _folder.File("m.onnx"),
                "--json"
            )
            .Json;

        Assert.Subset(shortlist.ToHashSet(), new HashSet<string> { "C3", "C4" });
        Assert.True((bool)model["usable"]!);
    }

    [Theory]
    [InlineData("spectra --classes left,right", "score 1 holds")]
    [InlineData("outliers --classes left,right", "of 24 flagged")]
    [InlineData("maxica --pieces 1 --generations 5", "5: wins|2: wins")]
    [InlineData("ica --components auto", "vote of 10 splits")]
    public void Command_WithReport_PrintsAndDraws(string command, string printed)
    {
        BciResult result = BciProcess.Run([.. command.Split(' '), Run, "--report", _folder.File("r.html")]);

        Assert.Matches(printed, result.Output);
        Assert.Contains("<svg", File.ReadAllText(_folder.File("r.html")));
    }

    [Fact]
    public void Reproduce_Spectra_PrintsItsFigures() =>
        Assert.InRange(
            (double)BciProcess.Run("reproduce", "spectra", "--runs", "1", "--json").Json["spectra"]![0]!["ours"]!,
            0.95,
            1
        );
}
