using Bci.Calibration.Ica;
using Bci.Core;

namespace Bci.Calibration.Tests.Ica;

public class IcaInputTests
{
    private const int RateHz = 10;
    private const int PieceSamples = 4 * RateHz;

    [Fact]
    public void Read_MoreThanMayBeKept_TakesEvenPiecesAndSaysSo()
    {
        float[] counting = [.. Enumerable.Range(0, 12_010).Select(sample => (float)sample)];
        counting[0] = float.NaN;

        IcaInput input = Read(counting, highPassHz: null, mostSamples: 1210);

        // Every tenth of the 300 whole pieces.
        Assert.Equal(counting.Where((_, sample) => sample / PieceSamples % 10 == 9), input.Samples);
        Assert.Equal(1, input.MissingSamples);
        Assert.Contains("2 of the recording's 20 minutes", input.Shortening);
    }

    [Fact]
    public void Read_PiecesWithAHighPass_AreCutFromTheFilteredWhole()
    {
        float[] noise = TestSignals.Noise(4000, 1, seed: 1);
        IcaInput whole = Read(noise, highPassHz: 1, mostSamples: noise.Length);

        IcaInput half = Read(noise, highPassHz: 1, mostSamples: noise.Length / 2);

        Assert.Null(whole.Shortening);
        Assert.Equal(whole.Samples.Where((_, sample) => sample / PieceSamples % 2 == 1), half.Samples);
    }

    private static IcaInput Read(float[] samples, double? highPassHz, long mostSamples)
    {
        var recording = new MemoryRecording("x", SignalInfo.Eeg(RateHz, ["C3"]), samples, []);
        return IcaInput.Read(recording, [], highPassHz, default, new EvenPieces(samples.Length, mostSamples, RateHz));
    }
}
