using Bci.Calibration.Training;
using Bci.Core;

namespace Bci.Calibration.Tests.Training;

public class FingerprintTests
{
    internal static Fingerprint Of(Take take)
    {
        var reader = new FingerprintReader(take.Signal);
        reader.Add(take.Samples);
        return reader.ToFingerprint();
    }

    [SharedDataTheory]
    [
        InlineData("rounded"),
        InlineData("volts"),
        InlineData("cut"),
        InlineData("bad channels"),
        InlineData("doubled rate")
    ]
    public void Overlaps_AnAlteredCopy_IsTrue(string change)
    {
        Take take = PublicData.PhysioNet(3, 8);
        Take copy = change switch
        {
            "rounded" => take with { Samples = Array.ConvertAll(take.Samples, value => 4 * MathF.Round(value / 4)) },
            "volts" => take with { Samples = Array.ConvertAll(take.Samples, value => value * 1e-6f) },
            "cut" => take with { Samples = take.Samples[(3001 * take.Width)..(11_000 * take.Width)] },
            "bad channels" => take.With((sample, n) => new[] { 0, float.NaN, n % 7 * 300 }.CopyTo(sample, 8)),
            _ => AtDoubleRate(take),
        };

        Assert.True(Of(copy).Overlaps(Of(take).ToBytes()));
        Assert.True(Of(take).Overlaps(Of(copy).ToBytes()));
    }

    [SharedDataFact]
    public void Overlaps_OtherRunsWithTheSameTiming_IsFalse()
    {
        List<Take> takes = [PublicData.Graz("B0401T"), PublicData.Graz("B0402T"), PublicData.Graz("B0403T")];
        for (int person = 1; person <= 8; person++)
        {
            takes.AddRange(PublicData.PhysioNet(person, 4), PublicData.PhysioNet(person, 8));
        }

        Fingerprint[] prints = [.. takes.Select(Of)];
        foreach (Fingerprint print in prints)
        {
            Assert.Same(print, Assert.Single(prints, other => other.Overlaps(print.ToBytes())));
        }
    }

    [Fact]
    public void Overlaps_TwoFlatRecordings_IsFalse()
    {
        Fingerprint flat = Of(Takes.Test with { Samples = new float[Takes.Test.Samples.Length] });

        Assert.False(flat.Overlaps(flat.ToBytes()));
    }

    [Theory]
    [InlineData(1), InlineData(7), InlineData(999)]
    public void Add_AnyBlockSize_MatchesOneLargeBlock(int blockSamples)
    {
        var reader = new FingerprintReader(Takes.Test.Signal);
        foreach (float[] block in Takes.Test.Samples.Chunk(blockSamples * Takes.Test.Width))
        {
            reader.Add(block);
        }

        Assert.Equal(Of(Takes.Test).ToBytes(), reader.ToFingerprint().ToBytes());
    }

    private static Take AtDoubleRate(Take take)
    {
        List<float> samples = [];
        foreach (float[] sample in take.Samples.Chunk(take.Width))
        {
            samples.AddRange([.. sample, .. sample]);
        }

        return new Take(new SignalInfo(2 * take.Signal.SampleRateHz, take.Signal.Channels), [.. samples], []);
    }
}
