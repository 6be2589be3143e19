using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Cli.Tests.Commands;

public class IcaCommandTests
{
    [Fact]
    public void Ica_ThreeSourcesInFourChannels_RecoversThemAndDrawsThem()
    {
        using var folder = new TempFolder();
        double[,] mixing =
        {
            { 9, 2, 1 },
            { -3, 8, 2 },
            { 1, -4, 7 },
            { -7, -6, -10 },
        };
        float[] sources =
        [
            .. TestSignals.Noise(6000, 3, seed: 1, deviation: 1).Select(value => value * Math.Abs(value)),
        ];
        float[] samples =
        [
            .. sources
                .Chunk(3)
                .SelectMany(s =>
                    Enumerable
                        .Range(0, 4)
                        .Select(channel => (float)Enumerable.Range(0, 3).Sum(k => mixing[channel, k] * s[k]))
                ),
        ];
        Recordings.Write(
            new MemoryRecording("x", SignalInfo.Eeg(250, "C3", "Cz", "C4", "Pz"), samples, []),
            folder.File("x.vhdr")
        );

        BciResult result = BciProcess.Run(
            "ica",
            folder.File("x.vhdr"),
            "--method",
            "fastica",
            "--report",
            folder.File("r.html"),
            "--json"
        );

        Assert.Equal((3, true), ((int)result.Json["rank"]!, (bool)result.Json["converged"]!));
        Assert.InRange(TestSignals.AmariIndex(Unmixing(result).ToArray(), mixing), 0, 0.05);
        Assert.Contains("rank 3", result.Error);
        Assert.Equal(6, File.ReadAllText(folder.File("r.html")).Split("<svg").Length - 1);
    }

    [SharedDataFact]
    public void Ica_PicardOnRealEeg_ReachesTheLikelihoodOfPythonPicard()
    {
        string path = TestEnvironment.Shared("data", "physionet", "S001R04.edf");
        Matrix<double> unmixing = Unmixing(
            BciProcess.Run("ica", path, "--method", "picard", "--components", "20", "--json")
        );

        using IRecording recording = Recordings.Open(path);
        float[] samples = new float[recording.SampleCount * 64];
        recording.Read(samples);
        Matrix<double> sources =
            unmixing * CreateMatrix.Dense(64, samples.Length / 64, Array.ConvertAll(samples, value => (double)value));

        double loss =
            sources.EnumerateRows().Sum(row => LossAtBestScale([.. row - row.Average()]))
            - (0.5 * Math.Log(unmixing.TransposeAndMultiply(unmixing).Determinant()));

        // The local optima that python-picard 0.8.1 (ortho=False, 20 components) reaches from the seeds 0 to 10.
        Assert.InRange(loss, 77.9753, 77.9826);
    }

    [Fact]
    public void Ica_UnknownMethod_ListsTheKnownOnes()
    {
        BciResult result = BciProcess.Run("ica", "x.edf", "--method", "amica");
        Assert.Equal(2, result.ExitStatus);
        Assert.Contains("extended-infomax", result.Error);
    }

    // The command scales each source to unit variance, and the likelihood prefers another scale.
    private static double LossAtBestScale(double[] source)
    {
        double Loss(double scale) => source.Average(y => Math.Log(Math.Cosh(scale * y))) - Math.Log(scale);
        return Loss(MathNet.Numerics.FindMinimum.OfScalarFunctionConstrained(Loss, 0.5, 6, 1e-3));
    }

    private static Matrix<double> Unmixing(BciResult result) =>
        CreateMatrix.DenseOfRows(
            result.Json["unmixing"]!.AsArray().Select(row => ((JsonArray)row!).Select(value => (double)value!))
        );
}
